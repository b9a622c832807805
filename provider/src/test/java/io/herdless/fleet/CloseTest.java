package io.herdless.fleet;

import static io.herdless.testing.Callers.result;
import static io.herdless.testing.TestFleet.keyOwnedBy;
import static io.herdless.testing.TestFleet.keysOwnedBy;
import static io.herdless.testing.TestFleet.statistics;
import static io.herdless.testing.Waiting.await;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.herdless.launch.Ports;
import io.herdless.testing.Callers;
import io.herdless.testing.Relay;
import io.herdless.testing.TestFleet;
import io.herdless.testing.TestOrigin;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Future;
import javax.cache.Cache;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** Whom {@code close()} releases. */
class CloseTest {
  @AutoClose private final Callers callers = new Callers();

  @Test
  void everyWaiterIsReleasedAndEveryLoaderInterrupted() {
    TestOrigin<String, String> origin = TestOrigin.waitingFor(new CountDownLatch(1));
    try (TestFleet fleet =
        TestFleet.start(2, "drain-timeout=0", "load-timeout=1h", "max-concurrent-loads=2")) {
      Cache<String, String> cache = fleet.caches(origin).get(0);
      List<Future<String>> calls = new ArrayList<>();
      for (String url : fleet.urls()) {
        keysOwnedBy(url, cache, 4)
            .forEach(key -> calls.addAll(callers.start(2, () -> cache.get(key))));
      }
      await().until(() -> statistics(cache).loadsSaved() == 8 && origin.loads() == 4);

      fleet.node(0).close();

      calls.forEach(
          call ->
              assertThatThrownBy(() -> result(call))
                  .isInstanceOf(IllegalStateException.class)
                  .hasMessage("Cache 'test' is closed"));
      await().until(() -> statistics(cache).loadErrors() == 2);
    }
  }

  @Test
  void aCallerWhoIsSendingToASilentPeerIsReleased() throws IOException {
    try (Relay relay = new Relay();
        TestFleet fleet =
            TestFleet.plan(
                List.of(Ports.freeUrl(), relay.url()),
                "peer-timeout=10m",
                "load-timeout=1h",
                "drain-timeout=0")) {
      fleet.startNode(0);
      fleet.startNode(1, relay.bind());
      Cache<String, String> cache = fleet.caches(TestOrigin.plain()).get(0);
      relay.cut();
      Future<String> call = callers.start(() -> cache.get(keyOwnedBy(relay.url(), cache)));
      await().until(() -> relay.silentConnections() == 1);

      fleet.node(0).close();

      assertThatThrownBy(() -> result(call)).isInstanceOf(IllegalStateException.class);
      await().until(() -> relay.openConnections() == 0);
    }
  }
}
