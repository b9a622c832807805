package io.herdless.internal.cache;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.herdless.StoreType;
import io.herdless.internal.codec.Held;
import io.herdless.internal.peer.CacheId;
import io.herdless.internal.peer.Fleet;
import io.herdless.internal.peer.Flight;
import io.herdless.internal.peer.Limits;
import io.herdless.internal.peer.Mode;
import io.herdless.internal.peer.Outcome;
import io.herdless.internal.peer.Peer;
import io.herdless.internal.runtime.NodeLog;
import io.herdless.internal.runtime.NodeThreads;
import io.herdless.testing.Callers;
import io.herdless.testing.TestFleet;
import io.herdless.testing.TestOrigin;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.logging.Logger;
import java.util.stream.Stream;
import javax.cache.Cache;
import javax.cache.CacheException;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

/** Whatever is thrown on a flight's way, the next get of its key does not wait on it. */
class StrandedFlightTest {
  /** Only a test's own patience ends a wait on a stranded flight. */
  private static final Duration LOAD_TIMEOUT = Duration.ofHours(1);

  private final NodeLog log = new NodeLog();
  @AutoClose private final NodeThreads threads = new NodeThreads(getClass().getClassLoader(), log);
  @AutoClose private final Callers callers = new Callers();

  static Stream<Throwable> throwables() {
    return Stream.of(
        new VerifyError(), new IllegalStateException(), new OutOfMemoryError(), new IOException());
  }

  @ParameterizedTest
  @MethodSource("throwables")
  void whenAskingAPeerThrows(Throwable thrown) {
    Group<String, String> group = open(new OnePeer(onCall(1, thrown), () -> {}));

    assertThatThrownBy(() -> get(group, "a"))
        .isInstanceOf(CacheException.class)
        .hasMessageContaining(thrown.getClass().getName())
        .hasCause(thrown);
    assertThat(get(group, "a")).isEqualTo("a");
  }

  @ParameterizedTest
  @MethodSource("throwables")
  void whenRoutingALaterKeyOfTheSameCallThrows(Throwable thrown) {
    Group<String, String> group = open(new OnePeer(() -> {}, onCall(2, thrown)));

    assertThatThrownBy(() -> group.getAll(List.of("a", "b"), true)).isSameAs(thrown);
    assertThat(get(group, "a")).isEqualTo("a");
  }

  /** The log line about a dead peer is written by the thread that must answer the flights. */
  @ParameterizedTest
  @CsvSource({"native, 1", "native, 40", "groupcache, 1", "groupcache, 40"})
  void whenTheApplicationsLoggerThrows(String protocol, int count) {
    Logger logger = Logger.getLogger("io.herdless");
    try (TestFleet fleet =
        TestFleet.plan(2, "protocol=" + protocol, "load-timeout=1h", "handover-window=0")) {
      Cache<String, String> cache = TestFleet.cache(fleet.startNode(0), TestOrigin.plain());
      List<String> keys = TestFleet.keysOwnedBy(fleet.url(1), cache, count);
      Callable<?> read = () -> count == 1 ? cache.get(keys.get(0)) : cache.getAll(Set.copyOf(keys));
      Runnable failOnce = onCall(1, new NoSuchMethodError());
      logger.setFilter(
          line -> {
            failOnce.run();
            return true;
          });

      assertThatThrownBy(() -> Callers.result(callers.start(read)))
          .isInstanceOf(CacheException.class)
          .hasRootCauseInstanceOf(NoSuchMethodError.class);
      assertThat(Callers.result(callers.start(() -> cache.getAll(Set.copyOf(keys)))))
          .hasSize(count);
    } finally {
      logger.setFilter(null);
    }
  }

  private String get(Group<String, String> group, String key) {
    return Callers.result(callers.start(() -> group.get(key, true)));
  }

  private static Runnable onCall(int number, Throwable thrown) {
    AtomicInteger calls = new AtomicInteger();
    return () -> {
      if (calls.incrementAndGet() == number) {
        StrandedFlightTest.<RuntimeException>sneak(thrown);
      }
    };
  }

  @SuppressWarnings("unchecked")
  private static <T extends Throwable> void sneak(Throwable thrown) throws T {
    throw (T) thrown;
  }

  private Group<String, String> open(Fleet fleet) {
    return new Groups(
            fleet, new Limits(1, 1, 100, 100), new SharedBudget(0, Duration.ZERO), threads, log)
        .open(TestSpecs.ofStrings(null, StoreType.HEAP, LOAD_TIMEOUT));
  }

  /** Owns every key, and answers with the key itself. */
  private record OnePeer(Runnable onAsk, Runnable onRoute) implements Fleet, Fleet.Route, Peer {
    @Override
    public void ask(
        CacheId cache, Mode mode, List<Flight> flights, Duration patience, boolean mayBlock) {
      onAsk.run();
      flights.forEach(
          flight -> flight.answer(new Outcome.Found(Held.ofBytes(flight.key()), false)));
    }

    @Override
    public Peer next() {
      onRoute.run();
      return this;
    }

    @Override
    public Route route(byte[] key) {
      return this;
    }

    @Override
    public List<Candidate> previousOwners(byte[] key) {
      return List.of();
    }

    @Override
    public Duration peekTimeout() {
      return Duration.ZERO;
    }

    @Override
    public String ownerOf(byte[] key) {
      return url();
    }

    @Override
    public boolean isFailover() {
      return false;
    }

    @Override
    public String url() {
      return "peer";
    }
  }
}
