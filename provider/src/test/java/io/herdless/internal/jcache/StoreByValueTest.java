package io.herdless.internal.jcache;

import static io.herdless.testing.TestFleet.keyOwnedBy;
import static io.herdless.testing.TestFleet.readThrough;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.herdless.HerdlessCache;
import io.herdless.HerdlessCacheManager;
import io.herdless.testing.TestFleet;
import io.herdless.testing.TestOrigin;
import java.lang.management.ManagementFactory;
import java.util.ArrayList;
import java.util.List;
import javax.cache.Cache;
import javax.cache.CacheException;
import javax.cache.configuration.Configuration;
import javax.cache.configuration.MutableConfiguration;
import javax.management.JMException;
import javax.management.ObjectName;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The property {@code store-by-value}, and JCache's setting of the same name. */
class StoreByValueTest {
  private static final String SHARING = "store-by-value=false";

  @ParameterizedTest
  @CsvSource({
    "'',    true,  '',    heap,    true",
    "'',    false, '',    heap,    false",
    "false, true,  '',    heap,    false",
    "false, true,  '',    lru,     false",
    "true,  false, '',    heap,    false",
    "false, false, true,  heap,    true",
    "true,  true,  false, heap,    false",
    "false, false, false, offheap, true"
  })
  void theCachesOwnPropertyWinsThenFalseInCodeThenThePropertyOfAllCaches(
      String all, boolean code, String own, String store, boolean copies) throws JMException {
    try (HerdlessCacheManager manager =
        TestFleet.manager(
            "store-by-value=" + all, "cache.sharing.store-by-value=" + own, "store=" + store)) {
      HerdlessCache<Object, Object> cache =
          (HerdlessCache<Object, Object>)
              manager.createCache(
                  "sharing",
                  new MutableConfiguration<>().setStoreByValue(code).setManagementEnabled(true));
      cache.get("key", key -> listOf("value"));

      assertThat(cache.get("key")).isEqualTo(List.of("value"));
      assertThat(cache.get("key") != cache.get("key")).isEqualTo(copies);
      @SuppressWarnings("unchecked") // A class literal has no type arguments.
      Configuration<Object, Object> inForce = cache.getConfiguration(Configuration.class);
      assertThat(inForce.isStoreByValue()).isEqualTo(copies);
      assertThat(
              ManagementFactory.getPlatformMBeanServer()
                  .getAttribute(
                      new ObjectName(
                          BeanNames.of("CacheConfiguration", manager.getURI(), "sharing")),
                      "StoreByValue"))
          .isEqualTo(copies);
    }
  }

  @ParameterizedTest
  @CsvSource({"heap, 1MiB, true", "lru, 1MiB, true", "heap, 100KiB, false", "lru, 100KiB, false"})
  void whatIsKeptReadyToCopyIsCountedOrLeftOut(String store, String budget, boolean kept) {
    List<List<String>> rows = new ArrayList<>();
    for (int i = 0; i < 2000; i++) {
      rows.add(listOf("row " + i));
    }
    try (HerdlessCacheManager manager =
        TestFleet.manager("store=" + store, "max-bytes=" + budget)) {
      HerdlessCache<Object, Object> cache = untyped(manager);
      cache.get("key", key -> rows);

      assertThat(cache.get("key")).isEqualTo(rows).isNotSameAs(cache.get("key"));
      assertThat(cache.statistics().store().bytes() > 100 * 1024).isEqualTo(kept);
    }
  }

  @Test
  void aBadValueStopsStartUp() {
    assertThatThrownBy(() -> TestFleet.manager("cache.a.store-by-value=shared"))
        .isInstanceOf(CacheException.class)
        .hasMessageContaining("herdless.cache.a.store-by-value");
  }

  @Test
  void aKeyThatIsChangedLaterStillHasItsValue() {
    try (HerdlessCacheManager manager = TestFleet.manager(SHARING)) {
      HerdlessCache<Object, Object> cache = untyped(manager);
      List<String> key = listOf("a");
      Object value = cache.get(key, any -> listOf("of a"));
      key.set(0, "b");

      assertThat(cache.get(key)).isNull();
      assertThat(cache.get(listOf("a"))).isSameAs(value);
    }
  }

  @Test
  void aValueThatCannotTravelIsRefusedOnASingleNode() {
    try (HerdlessCacheManager manager = TestFleet.manager(SHARING)) {
      HerdlessCache<Object, Object> cache = untyped(manager);

      assertThatThrownBy(() -> cache.get("key", key -> Thread.currentThread()))
          .isInstanceOf(CacheException.class)
          .hasMessageContaining(Thread.class.getName());
      assertThat(cache.containsKey("key")).isFalse();
    }
  }

  @Test
  void aNodeThatCopiesGetsTheValueAsLoadedFromOneWhoseCallersHaveChangedIt() {
    try (TestFleet fleet = TestFleet.plan(2)) {
      TestOrigin<String, StringBuilder> origin = new TestOrigin<>(key -> new StringBuilder("old"));
      var configuration = readThrough(String.class, StringBuilder.class, origin);
      Cache<String, StringBuilder> sharing =
          fleet.startNode(0, SHARING).createCache("test", configuration);
      Cache<String, StringBuilder> copying = fleet.startNode(1).createCache("test", configuration);
      String key = keyOwnedBy(fleet.url(0), sharing);

      sharing.get(key).append(", changed");

      assertThat(copying.get(key)).hasToString("old").isNotSameAs(copying.get(key));
      assertThat(origin.loads()).isEqualTo(1);
    }
  }

  private static HerdlessCache<Object, Object> untyped(HerdlessCacheManager manager) {
    return (HerdlessCache<Object, Object>)
        manager.createCache("test", new MutableConfiguration<>());
  }

  private static List<String> listOf(String item) {
    return new ArrayList<>(List.of(item));
  }
}
