package io.herdless.benchmarks.node;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntConsumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/** Reads one cache and checks each value in full. {@code node.go} does the same, step for step. */
final class Workload {
  private static final int FILLERS = 4;

  /** Its threads never end, as their count of allocated bytes would end with them. */
  private static final ExecutorService THREADS =
      new ThreadPoolExecutor(0, Integer.MAX_VALUE, 1, TimeUnit.DAYS, new SynchronousQueue<>());

  final Engine.Handle cache;
  private final byte[] template;
  private String chosen = "";
  private int[] ids = {};
  private String[] keys = {};

  Workload(Engine.Handle cache, Origin origin) {
    this.cache = cache;
    template = origin.template();
  }

  void get(int id) {
    check(id, cache.get().apply(Origin.key(id)));
  }

  /** Loads those of the first keys that this node owns. */
  void fill(int count) {
    inParallel(
        FILLERS,
        thread -> {
          for (int id = thread; id < count; id += FILLERS) {
            if (cache.owns().test(Origin.key(id))) {
              get(id);
            }
          }
        });
  }

  /** Each thread reads at random with no pause, and times one get in every {@code stride}. */
  String read(int count, int threads, int millis, int stride, boolean remoteOnly) {
    String choice = count + " " + remoteOnly;
    if (!choice.equals(chosen)) {
      chosen = choice;
      ids =
          IntStream.range(0, count)
              .filter(id -> !remoteOnly || !cache.owns().test(Origin.key(id)))
              .toArray();
      keys = Arrays.stream(ids).mapToObj(Origin::key).toArray(String[]::new);
    }
    LongStream[] samples = new LongStream[threads];
    long start = System.nanoTime();
    inParallel(
        threads,
        thread -> {
          LongStream.Builder own = LongStream.builder();
          for (long after = start; after - start < millis * 1_000_000L; ) {
            for (int i = 1; i < stride; i++) {
              getAny();
            }
            long before = System.nanoTime();
            getAny();
            after = System.nanoTime();
            own.add(after - before);
          }
          samples[thread] = own.build();
        });
    long nanos = System.nanoTime() - start;
    long[] all = Arrays.stream(samples).flatMapToLong(own -> own).sorted().toArray();
    long n = all.length;
    return "gets="
        + n * stride
        + " nanos="
        + nanos
        + " p50="
        + all[(int) (n / 2)]
        + " p99="
        + all[(int) (n * 99 / 100)];
  }

  /** Reads each of the first keys once. */
  String sweep(int count, int threads) {
    AtomicInteger next = new AtomicInteger();
    long start = System.nanoTime();
    inParallel(
        threads,
        thread -> {
          for (int id; (id = next.getAndIncrement()) < count; ) {
            get(id);
          }
        });
    return "nanos=" + (System.nanoTime() - start);
  }

  String bulk(int first, int count) {
    Set<String> wanted =
        IntStream.range(first, first + count).mapToObj(Origin::key).collect(Collectors.toSet());
    long start = System.nanoTime();
    Map<String, byte[]> values = cache.getAll().apply(wanted);
    long nanos = System.nanoTime() - start;
    IntStream.range(first, first + count).forEach(id -> check(id, values.get(Origin.key(id))));
    return "nanos=" + nanos;
  }

  private void getAny() {
    int i = ThreadLocalRandom.current().nextInt(keys.length);
    check(ids[i], cache.get().apply(keys[i]));
  }

  private void check(int id, byte @Nullable [] value) {
    if (value == null
        || ByteBuffer.wrap(value).getInt() != id
        || !Arrays.equals(value, 4, value.length, template, 4, template.length)) {
      throw new IllegalStateException("Wrong value for " + Origin.key(id));
    }
  }

  static void inParallel(int threads, IntConsumer task) {
    IntStream.range(0, threads)
        .mapToObj(i -> CompletableFuture.runAsync(() -> task.accept(i), THREADS))
        .toList()
        .forEach(CompletableFuture::join);
  }
}
