package io.herdless.internal.group;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.herdless.StoreType;
import io.herdless.internal.codec.Held;
import io.herdless.internal.runtime.NodeLog;
import io.herdless.internal.runtime.NodeThreads;
import io.herdless.testing.ChildJvm;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledForJreRange;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class OwnerTest {
  private static final byte[] KEY = "key".getBytes(UTF_8);

  private final ClassLoader classLoader = getClass().getClassLoader();
  private final NodeLog log = new NodeLog();
  private final AtomicInteger loads = new AtomicInteger();
  @AutoClose private final NodeThreads threads = new NodeThreads(classLoader, log);

  @ParameterizedTest
  @EnumSource(names = {"LOAD", "LOAD_ALL"})
  void aFlightThatEndsBetweenAMissAndItsJoinIsNotRepeated(Mode mode) throws InterruptedException {
    try (Group<String, String> group = open(StoreType.HEAP)) {
      assertThat(group.owner().serve(KEY)).isNull();
      group.get("key", true);

      Flight late = group.owner().load(List.of(KEY), List.of(), mode, false).get(0);

      assertThat(late.await(threads, System.nanoTime())).isInstanceOf(Outcome.Found.class);
      assertThat(loads).hasValue(1);
      assertThat(late.claim()).as("a value that the store holds is claimed").isFalse();
    }
  }

  /** The timer is kept busy, so nothing can come to the rescue of a load that was left behind. */
  @Test
  void instantLoadsThatShareAWorkerAreNeverLeftInTheQueue() throws InterruptedException {
    var unused =
        threads.after(
            Duration.ZERO, new FutureTask<>(() -> new CountDownLatch(1).await(1, TimeUnit.HOURS)));
    try (Group<String, String> group = open(StoreType.HEAP)) {
      for (int batch = 0; batch < 3000; batch++) {
        String prefix = batch + "-";
        List<byte[]> keys =
            IntStream.range(0, 8).mapToObj(i -> (prefix + i).getBytes(UTF_8)).toList();

        for (Flight flight : group.owner().load(keys, List.of(), Mode.LOAD, /* inTurn= */ true)) {
          assertThat(flight.await(threads, System.nanoTime() + Duration.ofMinutes(1).toNanos()))
              .isInstanceOf(Outcome.Found.class);
        }
      }
    }
  }

  /** Later versions do not limit the memory of an arena. */
  @Test
  @EnabledForJreRange(maxVersion = 23)
  void anHeirThatIsOutOfDirectMemoryWarnsAndSaysThatItIsFull() throws Exception {
    assertThat(ChildJvm.run(OutOfDirectMemory.class, "-XX:MaxDirectMemorySize=1m"))
        .contains("Cache 'test' could not keep a value", "-XX:MaxDirectMemorySize");
  }

  static final class OutOfDirectMemory implements Peer {
    private static final List<ByteBuffer> HELD = new ArrayList<>();

    public static void main(String[] args) throws InterruptedException {
      OwnerTest test = new OwnerTest();
      try (Group<String, String> group = test.open(StoreType.OFFHEAP)) {
        HELD.add(ByteBuffer.allocateDirect(1000 << 10));

        assertThat(group.owner().inherit(new OutOfDirectMemory(), List.of(KEY))).isFalse();

        assertThat(group.statistics().handovers()).isZero();
      }
    }

    @Override
    public String url() {
      return "leaver";
    }

    @Override
    public void ask(
        CacheId cache, Mode mode, List<Flight> flights, Duration patience, boolean mayBlock) {
      Outcome value = new Outcome.Found(Held.ofBytes(new byte[100 << 10]), false);
      flights.forEach(flight -> flight.answer(value));
    }
  }

  private Group<String, String> open(StoreType store) {
    GroupSpec.Origin<String, String> origin =
        new GroupSpec.Origin<>() {
          @Override
          public String load(String key) {
            return "load " + loads.incrementAndGet();
          }

          @Override
          public Map<String, String> loadAll(Set<String> keys) {
            return keys.stream().collect(Collectors.toMap(key -> key, this::load));
          }
        };
    return new Groups(
            Alone.FLEET,
            new Limits(4, 100, 100, 100),
            new SharedBudget(0, Duration.ZERO),
            threads,
            log)
        .open(TestSpecs.ofStrings(origin, store, Duration.ofMinutes(1)));
  }
}
