package io.herdless.internal.jcache;

import static io.herdless.internal.jcache.Filling.fill;
import static io.herdless.testing.TestFleet.keys;
import static io.herdless.testing.TestFleet.keysOwnedBy;
import static io.herdless.testing.TestFleet.readThrough;
import static io.herdless.testing.TestFleet.statistics;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.sun.management.ThreadMXBean;
import io.herdless.HerdlessCacheManager;
import io.herdless.HerdlessConfiguration;
import io.herdless.StoreType;
import io.herdless.testing.TestFleet;
import io.herdless.testing.TestOrigin;
import java.lang.management.ManagementFactory;
import java.util.List;
import java.util.Set;
import javax.cache.Cache;
import javax.cache.management.CacheMXBean;
import javax.cache.management.CacheStatisticsMXBean;
import javax.management.JMX;
import javax.management.MalformedObjectNameException;
import javax.management.ObjectName;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Both MXBeans, read through the platform's server as a monitoring tool reads them. */
class ManagementTest {
  @AutoClose private final HerdlessCacheManager manager = TestFleet.manager();

  @Test
  void eachKeyThatIsReadIsOneHitOrOneMiss() {
    Cache<String, String> cache = manager.createCache("test", counted());
    CacheStatisticsMXBean bean = statisticsBean(cache);

    fill(cache, List.of("a", "b"));
    assertThat(cache.containsKey("a")).isTrue();
    assertThatThrownBy(() -> cache.put("a", "new"))
        .isInstanceOf(UnsupportedOperationException.class);
    assertCounts(bean, 0, 0);

    cache.get("a");
    assertCounts(bean, 1, 0);
    cache.get("c");
    assertCounts(bean, 1, 1);
    cache.getAll(Set.of("a", "b", "d"));
    assertCounts(bean, 3, 2);
    cache.iterator().next();
    assertCounts(bean, 4, 2);
    assertThat(bean.getAverageGetTime()).isPositive();

    bean.clear();
    assertCounts(bean, 0, 0);
    assertThat(bean.getAverageGetTime()).isZero();
    assertThat(statistics(cache).gets()).isEqualTo(5);
  }

  @Test
  void theHitOfAnAnnotatedMethodIsTimed() {
    Cache<String, String> cache = manager.createCache("test", counted());
    CacheStatisticsMXBean bean = statisticsBean(cache);
    fill(cache, List.of("a"));

    for (int i = 0; i < 100; i++) {
      ((CallSiteCache<String, String>) cache).getHere("a", null);
    }

    assertCounts(bean, 100, 0);
    assertThat(bean.getAverageGetTime()).isPositive();
  }

  @Test
  void aProcessorCountsOnceWhetherOrNotItReads() {
    Cache<String, String> cache = manager.createCache("test", counted());
    CacheStatisticsMXBean bean = statisticsBean(cache);
    fill(cache, List.of("held"));

    cache.invoke("held", (entry, arguments) -> entry.exists() + entry.getValue());
    assertCounts(bean, 1, 0);
    cache.invoke("held", (entry, arguments) -> null);
    assertCounts(bean, 2, 0);
    cache.invoke("missing", (entry, arguments) -> null);
    assertCounts(bean, 2, 1);
    assertThat(cache.containsKey("missing")).isFalse();
    cache.invoke("missing", (entry, arguments) -> entry.getValue());
    assertCounts(bean, 2, 2);
  }

  @Test
  void aGetCountsOnTheCallersNodeAndIsAHitIfAnyNodeHeldTheKey() {
    try (TestFleet fleet = TestFleet.start(2)) {
      List<Cache<String, String>> caches = fleet.caches("test", counted());
      List<String> keys = keysOwnedBy(fleet.url(1), caches.get(0), 2);
      fill(caches.get(1), keys.subList(0, 1));

      keys.forEach(caches.get(0)::get);
      assertCounts(statisticsBean(caches.get(0)), 1, 1);
      keys.forEach(caches.get(0)::get);
      assertCounts(statisticsBean(caches.get(0)), 3, 1);
      assertCounts(statisticsBean(caches.get(1)), 0, 0);
    }
  }

  @Test
  void evictionsAreTheEntriesThatLeftTheStore() {
    Cache<String, String> cache =
        manager.createCache("test", counted().setStore(StoreType.LRU).setMaxBytes(4096));

    fill(cache, keys(200));

    assertThat(statisticsBean(cache).getCacheEvictions())
        .isPositive()
        .isEqualTo(200 - statistics(cache).store().entries());
  }

  @Test
  void countingStartsAnewEachTimeItIsEnabled() {
    Cache<String, String> cache = manager.createCache("test", counted());
    cache.get("key");

    manager.enableStatistics("test", false);
    assertThat(isRegistered("CacheStatistics", cache)).isFalse();
    cache.get("key");
    manager.enableStatistics("test", true);
    cache.get("key");

    assertCounts(statisticsBean(cache), 1, 0);
  }

  @Test
  void theConfigurationBeanFollowsTheCacheAndLeavesWithIt() {
    Cache<String, String> cache =
        manager.createCache("a:b=c,d\"*?", counted().setManagementEnabled(true));
    CacheMXBean bean = bean(CacheMXBean.class, "CacheConfiguration", cache);

    assertThat(List.of(bean.getKeyType(), bean.getValueType())).containsOnly("java.lang.String");
    assertThat(bean.isReadThrough() && bean.isStoreByValue() && bean.isManagementEnabled())
        .isTrue();
    assertThat(bean.isWriteThrough()).isFalse();
    assertThat(bean.isStatisticsEnabled()).isTrue();
    manager.enableStatistics(cache.getName(), false);
    assertThat(bean.isStatisticsEnabled()).isFalse();

    cache.close();
    assertThat(isRegistered("CacheConfiguration", cache)).isFalse();
  }

  /** The smallest object takes 16 bytes, so the bound leaves room only for rare housekeeping. */
  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aHitAllocatesNothing(boolean statisticsEnabled) {
    Cache<String, String> cache =
        manager.createCache("test", counted().setStatisticsEnabled(statisticsEnabled));
    ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
    int gets = 20_000;
    for (int i = 0; i < 1000; i++) {
      cache.get("key");
    }

    long before = threads.getCurrentThreadAllocatedBytes();
    for (int i = 0; i < gets; i++) {
      cache.get("key");
    }

    assertThat((threads.getCurrentThreadAllocatedBytes() - before) / (double) gets).isLessThan(4);
  }

  private static HerdlessConfiguration<String, String> counted() {
    return new HerdlessConfiguration<>(readThrough(String.class, String.class, TestOrigin.plain()))
        .setStatisticsEnabled(true);
  }

  private static void assertCounts(CacheStatisticsMXBean bean, long hits, long misses) {
    long gets = hits + misses;
    assertThat(List.of(bean.getCacheHits(), bean.getCacheMisses(), bean.getCacheGets()))
        .containsExactly(hits, misses, gets);
    assertThat(bean.getCacheHitPercentage()).isEqualTo(gets == 0 ? 0 : 100f * hits / gets);
    assertThat(bean.getCacheMissPercentage()).isEqualTo(gets == 0 ? 0 : 100f * misses / gets);
    assertThat(List.of(bean.getCachePuts(), bean.getCacheRemovals(), bean.getCacheEvictions()))
        .containsOnly(0L);
  }

  private static CacheStatisticsMXBean statisticsBean(Cache<?, ?> cache) {
    return bean(CacheStatisticsMXBean.class, "CacheStatistics", cache);
  }

  private static <T> T bean(Class<T> beanInterface, String type, Cache<?, ?> cache) {
    return JMX.newMXBeanProxy(
        ManagementFactory.getPlatformMBeanServer(), name(type, cache), beanInterface);
  }

  private static boolean isRegistered(String type, Cache<?, ?> cache) {
    return ManagementFactory.getPlatformMBeanServer().isRegistered(name(type, cache));
  }

  private static ObjectName name(String type, Cache<?, ?> cache) {
    try {
      return new ObjectName(
          "javax.cache:type=%s,CacheManager=%s,Cache=%s"
              .formatted(
                  type,
                  cache.getCacheManager().getURI().toString().replace(':', '.'),
                  cache.getName().replaceAll("\\W", ".")));
    } catch (MalformedObjectNameException e) {
      throw new AssertionError(e);
    }
  }
}
