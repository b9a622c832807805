package io.herdless.internal.cache;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.herdless.StoreType;
import io.herdless.internal.codec.Held;
import io.herdless.internal.load.Origin;
import io.herdless.internal.peer.Alone;
import io.herdless.internal.peer.CacheId;
import io.herdless.internal.peer.Flight;
import io.herdless.internal.peer.Limits;
import io.herdless.internal.peer.Mode;
import io.herdless.internal.peer.Outcome;
import io.herdless.internal.peer.Peer;
import io.herdless.internal.runtime.NodeLog;
import io.herdless.internal.runtime.NodeThreads;
import io.herdless.testing.ChildJvm;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Collectors;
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
  void aFlightThatEndsBetweenAMissAndItsJoinIsNotRepeated(Mode mode) {
    try (Group<String, String> group = open(StoreType.HEAP)) {
      assertThat(group.owner().serve(KEY)).isNull();
      group.get("key", true);

      Flight late = new Flight(KEY);
      group.owner().serveMisses(mode, List.of(late), null);

      assertThat(late.outcome()).isInstanceOf(Outcome.Found.class);
      assertThat(loads).hasValue(1);
    }
  }

  /** Later versions do not limit the memory of an arena. */
  @Test
  @EnabledForJreRange(maxVersion = 23)
  void aSuccessorThatIsOutOfDirectMemoryWarnsAndSaysThatItIsFull() throws Exception {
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
    Origin<String, String> origin =
        new Origin<>() {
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
