package io.herdless.fleet;

import static io.herdless.testing.Callers.results;
import static io.herdless.testing.TestFleet.keys;
import static io.herdless.testing.TestOrigin.valueFor;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.herdless.HerdlessCache;
import io.herdless.testing.Callers;
import io.herdless.testing.LogCapture;
import io.herdless.testing.TestFleet;
import io.herdless.testing.TestOrigin;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicBoolean;
import javax.cache.Cache;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class FailingOriginTest {
  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void retriesArePacedAndNoFailureIsKept(boolean withFunction) {
    AtomicBoolean down = new AtomicBoolean(true);
    TestOrigin<String, String> origin =
        new TestOrigin<>(
            key -> {
              if (down.get()) {
                throw new IllegalStateException("the origin is down");
              }
              return valueFor(key);
            });
    try (LogCapture log = new LogCapture();
        Callers callers = new Callers();
        TestFleet fleet = TestFleet.start(3)) {
      List<Cache<String, String>> caches = fleet.caches(origin);
      long start = System.nanoTime();
      List<Future<Boolean>> readers = new ArrayList<>();
      for (Cache<String, String> cache : caches) {
        for (String key : keys(10)) {
          HerdlessCache<String, String> ours = (HerdlessCache<String, String>) cache;
          readers.add(
              callers.start(
                  () -> {
                    while (System.nanoTime() - start < 3_000_000_000L) {
                      assertThatThrownBy(
                              () ->
                                  (withFunction ? ours.get(key, origin::load) : ours.get(key))
                                      .length())
                          .hasMessageContaining("the origin is down");
                    }
                    return true;
                  }));
        }
      }
      results(readers);
      double seconds = (System.nanoTime() - start) / 1e9;
      System.out.println(origin.loads() + " loads in " + seconds + " s");

      assertThat((double) origin.loads()).isBetween(30.0, 200 * seconds / 3);
      assertThat(log.warnings())
          .filteredOn(line -> line.contains("the origin is down"))
          .hasSizeBetween(withFunction ? 0 : 1, 3);
      down.set(false);
      keys(10).forEach(key -> assertThat(caches.get(0).get(key)).isEqualTo(valueFor(key)));
    }
  }
}
