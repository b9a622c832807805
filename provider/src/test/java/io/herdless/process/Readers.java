package io.herdless.process;

import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Threads that read in the background until they are stopped. */
final class Readers {
  private static final int THREADS = 4;
  private static final int READS_PER_BULK_READ = 20;
  private static final int KEYS_PER_BULK_READ = 10;

  /** Leaves a small machine the time to start other nodes. */
  private static final long PAUSE_NANOS = 8_000_000;

  private final Reads reads;
  private final List<Thread> threads = new ArrayList<>();
  private volatile boolean stopped;

  Readers(Reads reads, Traffic traffic, long seed) {
    this.reads = reads;
    SplittableRandom seeds = new SplittableRandom(seed);
    for (int i = 0; i < THREADS; i++) {
      SplittableRandom random = seeds.split();
      threads.add(new Thread(() -> read(traffic, random), "reader-" + i));
    }
    threads.forEach(Thread::start);
  }

  /** Returns once every read under way has ended, so a read that hangs cannot go unseen. */
  Tally stop() throws InterruptedException {
    stopped = true;
    for (Thread thread : threads) {
      thread.join();
    }
    return reads.tally();
  }

  private void read(Traffic traffic, SplittableRandom random) {
    do {
      if (random.nextInt(READS_PER_BULK_READ) == 0) {
        reads.getAll(
            Stream.generate(() -> traffic.nextKey(random))
                .limit(KEYS_PER_BULK_READ)
                .collect(Collectors.toSet()));
      } else if (random.nextInt(3) == 0) {
        reads.getWithFunction(traffic.nextKey(random));
      } else if (random.nextInt(4) == 0) {
        reads.getAsync(traffic.nextKey(random), random.nextBoolean());
      } else {
        reads.get(traffic.nextKey(random));
      }
      LockSupport.parkNanos(PAUSE_NANOS);
    } while (!stopped);
  }
}
