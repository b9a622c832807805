package io.herdless.process;

import static io.herdless.testing.Callers.result;
import static io.herdless.testing.Waiting.await;
import static org.assertj.core.api.Assertions.assertThat;

import io.herdless.CacheStatistics;
import io.herdless.HerdlessCache;
import java.io.IOException;
import java.util.concurrent.Future;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A process is killed or frozen while a caller's function is running. */
@DisabledOnOs(value = OS.WINDOWS, disabledReason = "It needs POSIX signals")
@Tag("long")
class BorrowerTest {
  private static final int OWNER = 0;
  private static final int WINNER = 1;
  private static final int WAITER = 2;

  @RegisterExtension final ProcessFleet fleet = new ProcessFleet();

  @ParameterizedTest
  @CsvSource({"1, false", "1, true", "0, false", "0, true"})
  void theWaiterGetsAValue(int victim, boolean frozen) throws IOException {
    fleet.start(3, "load-timeout=1h");
    fleet.warmUp();
    String key = fleet.keyOwnedBy(OWNER, Origin.HELD);
    Future<Boolean> winner = getWithFunction(WINNER, key);
    await().until(() -> fleet.journal().loads().contains(key));
    long before = fleet.node(OWNER).count(CacheStatistics::loadsSaved);
    fleet.node(WAITER).releaseLoads();
    Future<Boolean> waiter = getWithFunction(WAITER, key);
    await().until(() -> fleet.node(OWNER).count(CacheStatistics::loadsSaved) > before);

    if (frozen) {
      fleet.node(victim).freeze();
    } else {
      fleet.node(victim).kill();
    }
    if (victim == OWNER) {
      fleet.node(WINNER).releaseLoads();
      assertThat(result(winner)).isTrue();
    }

    assertThat(result(waiter)).isTrue();
    assertThat(fleet.journal().loads())
        .containsOnly(key)
        .hasSizeBetween(victim == WINNER ? 2 : 1, 2);
  }

  private Future<Boolean> getWithFunction(int node, String key) {
    return fleet
        .node(node)
        .submit(
            application ->
                Origin.isValueOf(
                    key,
                    ((HerdlessCache<String, byte[]>) application.cache)
                        .get(key, application.origin::load)));
  }
}
