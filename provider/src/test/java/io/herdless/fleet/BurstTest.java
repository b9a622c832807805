package io.herdless.fleet;

import static io.herdless.testing.Waiting.await;
import static org.assertj.core.api.Assertions.assertThat;

import io.herdless.HerdlessCache;
import io.herdless.testing.TestFleet;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** In a burst of misses, a caller returns before the owner has collected its function's value. */
class BurstTest {
  @AutoClose private final TestFleet fleet = TestFleet.start(3, "hot-fraction=0");
  private final List<HerdlessCache<String, String>> caches = fleet.cachesWithNoLoader();
  private final HerdlessCache<String, String> caller = caches.get(0);
  private final HerdlessCache<String, String> owner = caches.get(1);
  private final HerdlessCache<String, String> third = caches.get(2);
  private final AtomicInteger runs = new AtomicInteger();
  private final List<String> keys = TestFleet.keysOwnedBy(fleet.url(1), caller, 200);

  @Test
  void everyNodeFindsAValueAsSoonAsItsCallerHasIt() {
    for (int i = 0; i < keys.size(); i++) {
      String key = keys.get(i);
      String value = caller.get(key, this::run);

      HerdlessCache<String, String> reader = caches.get(i % caches.size());
      assertThat(i % 2 == 0 ? reader.get(key) : reader.get(key, this::run)).isEqualTo(value);
    }
    assertThat(runs).hasValue(keys.size());
  }

  @Test
  void theOwnerCollectsValuesThatNoOneAsksForAgain() {
    keys.forEach(key -> caller.get(key, this::run));

    await().until(() -> owner.statistics().store().entries() == keys.size());
  }

  @Test
  void aNodeThatClosesAtOnceLeavesItsValuesBehind() {
    List<String> values = keys.stream().map(key -> caller.get(key, this::run)).toList();

    fleet.node(0).close();

    assertThat(keys.stream().map(key -> third.get(key, this::run))).isEqualTo(values);
  }

  @Test
  void aCacheThatClosesAtOnceLeavesItsValuesBehind() {
    List<String> values = keys.stream().map(key -> caller.get(key, this::run)).toList();

    caller.close();

    assertThat(keys.stream().map(key -> third.get(key, this::run))).isEqualTo(values);
  }

  @Test
  void aNullIsNotGivenToItsCallersNextFunction() {
    for (String key : keys) {
      assertThat(caller.get(key, same -> null)).isNull();
      assertThat(caller.get(key, same -> "created")).isEqualTo("created");
    }
  }

  private String run(String key) {
    return "run " + runs.incrementAndGet();
  }
}
