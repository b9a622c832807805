package io.herdless.fleet;

import static io.herdless.testing.Callers.result;
import static io.herdless.testing.TestFleet.keyOwnedBy;
import static io.herdless.testing.Waiting.await;
import static org.assertj.core.api.Assertions.assertThat;

import io.herdless.HerdlessCache;
import io.herdless.internal.jcache.CallSiteCache;
import io.herdless.internal.load.Work;
import io.herdless.testing.Callers;
import io.herdless.testing.TestFleet;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** A result that one node does not keep, where another might. */
class UnkeptResultTest {
  @AutoClose private final Callers callers = new Callers();

  /** The owner answers every offer with the null that it remembers, and the holder does not. */
  @Test
  void aValueThatItsOwnerWillNotTakeIsOfferedOnlyAFewTimes() {
    try (TestFleet fleet = TestFleet.plan(2, "load-timeout=400ms")) {
      fleet.startNode(0);
      fleet.startNode(1, "remember-absent=true");
      List<HerdlessCache<String, String>> caches = fleet.cachesWithNoLoader();
      HerdlessCache<String, String> owner = caches.get(1);
      String key = keyOwnedBy(fleet.url(1), owner);

      caches
          .get(0)
          .get(key, same -> result(callers.start(() -> owner.get(key, other -> null) + " late")));

      await().during(Duration.ofMillis(500)).until(() -> owner.statistics().requestsServed() < 10);
    }
  }

  @Test
  void aVetoedValueIsNotSentByAProtocolThatCannotSaySo() {
    try (TestFleet fleet = TestFleet.start(2, "protocol=groupcache")) {
      List<HerdlessCache<String, String>> caches = fleet.cachesWithNoLoader();
      HerdlessCache<String, String> owner = caches.get(1);
      String key = keyOwnedBy(fleet.url(1), owner);
      CompletableFuture<String> result = new CompletableFuture<>();
      @SuppressWarnings("unchecked")
      CallSiteCache<String, String> withVeto = (CallSiteCache<String, String>) owner;
      Future<String> vetoed =
          withVeto.shareAsync(key, Work.ofStage(same -> result, value -> false));
      Future<String> peers = caches.get(0).getAsync(key, same -> "kept");
      await().until(() -> owner.statistics().loadsSaved() == 1);

      result.complete("vetoed");

      assertThat(result(vetoed)).isEqualTo("vetoed");
      assertThat(result(peers)).isEqualTo("kept");
      assertThat(caches.get(0).get(key, same -> "kept")).isEqualTo("kept");
    }
  }
}
