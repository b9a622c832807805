package io.herdless.fleet;

import static io.herdless.testing.Callers.results;
import static io.herdless.testing.TestFleet.keyOwnedBy;
import static io.herdless.testing.TestFleet.readThrough;
import static io.herdless.testing.TestFleet.statistics;
import static io.herdless.testing.Waiting.await;
import static org.assertj.core.api.Assertions.assertThat;

import io.herdless.testing.Callers;
import io.herdless.testing.TestFleet;
import io.herdless.testing.TestOrigin;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Future;
import java.util.stream.IntStream;
import javax.cache.Cache;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.CsvSource;

/** Each caller owns the {@code byte[]} that it gets, though a lone one's is not copied. */
@ParameterizedClass
@CsvSource({"native, 0", "native, 0.125", "groupcache, 0", "groupcache, 0.125"})
class ArrayValueTest {
  private static final int CALLERS = 8;

  @AutoClose private final Callers callers = new Callers();
  @AutoClose private final TestFleet fleet;
  private final CountDownLatch release = new CountDownLatch(1);
  private final Cache<String, byte[]> cache;
  private final String key;

  ArrayValueTest(String protocol, String hotFraction) {
    fleet = TestFleet.start(2, "protocol=" + protocol, "hot-fraction=" + hotFraction);
    TestOrigin<String, byte[]> origin =
        new TestOrigin<>(
            unused -> {
              release.await();
              return new byte[] {1};
            });
    cache = fleet.caches("test", readThrough(String.class, byte[].class, origin)).get(0);
    key = keyOwnedBy(fleet.url(1), cache);
  }

  @Test
  void callersWhoShareAFetchGetAnArrayEach() {
    List<Future<byte[]>> calls = callers.start(CALLERS, () -> cache.get(key));
    await().until(() -> statistics(cache).loadsSaved() == CALLERS - 1);
    release.countDown();

    assertThat(results(calls)).allSatisfy(array -> assertThat(array[0]++).isEqualTo((byte) 1));
  }

  @Test
  void callersWhoRaceNeverSeeEachOthersChanges() {
    release.countDown();

    List<Future<Long>> calls =
        callers.start(
            CALLERS, () -> IntStream.range(0, 300).filter(i -> cache.get(key)[0]++ != 1).count());

    assertThat(results(calls)).containsOnly(0L);
  }

  @Test
  void aLoneCallersChangeReachesNoLaterOne() {
    release.countDown();

    for (int round = 0; round < 3; round++) {
      assertThat(cache.getAll(Set.of(key)).get(key)[0]++).isEqualTo((byte) 1);
      assertThat(cache.get(key)[0]++).isEqualTo((byte) 1);
    }
  }
}
