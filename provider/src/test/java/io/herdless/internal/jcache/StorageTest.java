package io.herdless.internal.jcache;

import static io.herdless.internal.jcache.Filling.fill;
import static io.herdless.testing.TestFleet.keyOwnedBy;
import static io.herdless.testing.TestFleet.keys;
import static io.herdless.testing.TestFleet.readThrough;
import static io.herdless.testing.TestFleet.statistics;
import static io.herdless.testing.Waiting.await;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.herdless.EvictionListener;
import io.herdless.HerdlessCacheManager;
import io.herdless.HerdlessConfiguration;
import io.herdless.StoreType;
import io.herdless.testing.TestFleet;
import io.herdless.testing.TestOrigin;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Date;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentLinkedQueue;
import javax.cache.Cache;
import javax.cache.CacheException;
import javax.cache.configuration.Factory;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What a cache keeps of the objects that pass through it, and which it takes. */
@SuppressWarnings("JavaUtilDate") // The mutable type that the TCK uses.
class StorageTest {
  static final class Price implements Serializable {
    private static final long serialVersionUID = 1;
    int cents = 5;
  }

  @AutoClose private final HerdlessCacheManager manager = TestFleet.manager();

  @Test
  void byValueNeitherTheKeyNorTheValueIsShared() {
    Date loaded = new Date(2);
    TestOrigin<Date, Date> origin = new TestOrigin<>(key -> loaded);
    Cache<Date, Date> cache =
        manager.createCache("test", readThrough(Date.class, Date.class, origin));
    Date key = new Date(1);

    cache.get(key).setTime(10);
    key.setTime(11);
    loaded.setTime(12);
    origin.loaded().get(0).setTime(13);
    cache.iterator().next().getKey().setTime(14);
    cache.iterator().next().getValue().setTime(15);

    assertThat(cache.get(new Date(1))).isEqualTo(new Date(2));
    assertThat(origin.loads()).isEqualTo(1);
  }

  @ParameterizedTest
  @EnumSource(names = {"HEAP", "LRU"})
  void byReferenceAnEqualKeyFindsTheLoadersOwnObject(StoreType store) {
    Date loaded = new Date(2);
    Cache<Date, Date> cache =
        manager.createCache(
            "test",
            new HerdlessConfiguration<>(
                    readThrough(Date.class, Date.class, new TestOrigin<>(key -> loaded)))
                .setStoreByValue(false)
                .setStore(store));
    fill(cache, List.of(new Date(1), new Date(3)));

    assertThat(cache.get(new Date(1))).isSameAs(loaded);
    assertThat(cache.getAll(Set.of(new Date(3))).values()).singleElement().isSameAs(loaded);
    assertThat(cache.iterator().next().getValue()).isSameAs(loaded);
  }

  @Test
  void byReferenceTheOffHeapStoreStillCopies() {
    Date loaded = new Date(2);
    Cache<Date, Date> cache =
        manager.createCache(
            "test",
            new HerdlessConfiguration<>(
                    readThrough(Date.class, Date.class, new TestOrigin<>(key -> loaded)))
                .setStoreByValue(false)
                .setStore(StoreType.OFFHEAP));
    fill(cache, List.of(new Date(1)));

    assertThat(cache.get(new Date(1))).isEqualTo(loaded).isNotSameAs(loaded);
  }

  @Test
  void byReferenceAPeerGetsACopyThatItsOwnCallersShare() {
    try (TestFleet fleet = TestFleet.start(2)) {
      Date loaded = new Date(2);
      List<Cache<String, Date>> caches =
          fleet.caches(
              "test",
              readThrough(String.class, Date.class, new TestOrigin<>(key -> loaded))
                  .setStoreByValue(false));
      String key = keyOwnedBy(fleet.url(0), caches.get(0));

      Date copy = caches.get(1).get(key);

      assertThat(copy).isEqualTo(loaded).isNotSameAs(loaded).isSameAs(caches.get(1).get(key));
      assertThat(caches.get(0).get(key)).isSameAs(loaded);
    }
  }

  @Test
  void aKeyOrLoadedValueOfAnotherTypeIsAnErrorThatNamesBoth() {
    manager.createCache("test", loading(String.class, Long.class, "text"));
    Cache<Object, Object> cache = manager.getCache("test");

    assertThatThrownBy(() -> cache.get(1))
        .isInstanceOf(ClassCastException.class)
        .hasMessageContainingAll("'test'", "java.lang.String", "java.lang.Integer");
    assertThatThrownBy(() -> cache.get("key"))
        .isInstanceOf(CacheException.class)
        .hasMessageContainingAll("'test'", "java.lang.Long", "java.lang.String");
    assertThat(cache).isEmpty();
  }

  @Test
  void aPrimitiveTypeTakesItsWrapper() {
    manager.createCache("test", loading(long.class, int.class, 7));

    assertThat(manager.getCache("test", long.class, int.class).get(1L)).isEqualTo(7);
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aClassThatAPeerWouldRefuseIsRefusedOnASingleNode(boolean byValue) {
    try (HerdlessCacheManager strict = TestFleet.manager("strict-classes=true")) {
      Cache<Object, Object> cache =
          strict.createCache(
              "test", loading(Object.class, Object.class, new Price()).setStoreByValue(byValue));

      assertThatThrownBy(() -> cache.get("key"))
          .isInstanceOf(CacheException.class)
          .hasMessageContainingAll(Price.class.getName(), "herdless.cache.test.allowed-classes");
      assertThatThrownBy(() -> cache.get(new Price()))
          .isInstanceOf(CacheException.class)
          .hasMessageContainingAll(Price.class.getName(), "allowed-classes");
    }
  }

  @Test
  void declaringOrAllowingTheClassLetsItIn() {
    HerdlessConfiguration<Object, Object> untyped =
        loading(Object.class, Object.class, new Price());
    try (HerdlessCacheManager allowing =
        TestFleet.manager(
            "strict-classes=true", "cache.test.allowed-classes=" + Price.class.getName())) {
      assertThat(allowing.createCache("test", untyped).get("key")).isInstanceOf(Price.class);
    }
    untyped.setAllowedClasses(List.of("io.herdless.**"));
    assertThat(manager.createCache("in code", untyped).get("key")).isInstanceOf(Price.class);
    assertThat(
            manager
                .createCache("typed", loading(String.class, Price.class, new Price()))
                .get("key")
                .cents)
        .isEqualTo(5);
  }

  @ParameterizedTest
  @EnumSource
  void theEvictionListenerHearsOnceOfEachEntryThatLeavesForLackOfRoom(StoreType store) {
    Queue<Map.Entry<String, String>> evicted = new ConcurrentLinkedQueue<>();
    Factory<EvictionListener<String, String>> listener =
        () -> (key, value) -> evicted.add(Map.entry(key, value));
    Cache<String, String> cache =
        manager.createCache(
            "test",
            new HerdlessConfiguration<>(
                    readThrough(
                        String.class, String.class, new TestOrigin<>(key -> key.repeat(100))))
                .setStore(store)
                .setMaxBytes(128 << 10)
                .setEvictionListenerFactory(listener));

    fill(cache, keys(600));
    await().until(() -> evicted.size() + statistics(cache).store().entries() == 600);
    List<String> seen = new ArrayList<>();
    cache.forEach(held -> seen.add(held.getKey()));
    long evictions = statistics(cache).store().evictions();
    cache.close();

    assertThat(evicted)
        .hasSizeGreaterThan(300)
        .hasSize((int) evictions)
        .allMatch(gone -> gone.getValue().equals(gone.getKey().repeat(100)));
    evicted.forEach(gone -> seen.add(gone.getKey()));
    assertThat(seen).containsExactlyInAnyOrderElementsOf(keys(600));
  }

  @SuppressWarnings("unchecked") // So that a loader can return the wrong type.
  private static <K, V> HerdlessConfiguration<K, V> loading(
      Class<K> keyType, Class<V> valueType, Object value) {
    return new HerdlessConfiguration<>(
        readThrough(keyType, valueType, new TestOrigin<>(key -> (V) value)));
  }
}
