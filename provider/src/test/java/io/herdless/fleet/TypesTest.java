package io.herdless.fleet;

import static io.herdless.testing.TestFleet.readThrough;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.protobuf.Timestamp;
import io.herdless.Codec;
import io.herdless.HerdlessCacheManager;
import io.herdless.HerdlessConfiguration;
import io.herdless.testing.TestFleet;
import io.herdless.testing.TestOrigin;
import java.io.Serializable;
import java.time.DayOfWeek;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.stream.Stream;
import javax.cache.Cache;
import javax.cache.CacheException;
import javax.cache.configuration.MutableConfiguration;
import javax.cache.integration.CacheLoader;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Keys and values of each kind, through a real fleet. */
class TypesTest {
  private static final TestFleet FLEET = TestFleet.start(2);

  record Sku(String shop, int number, List<String> tags) {}

  static final class Basket implements Serializable {
    private static final long serialVersionUID = 1;

    int items;
  }

  static final class Label {
    final String text;

    Label(String text) {
      this.text = text;
    }
  }

  static final class LabelCodec implements Codec<Label> {
    @Override
    public byte[] encode(Label label) {
      return label.text.getBytes(UTF_8);
    }

    @Override
    public Label decode(byte[] bytes) {
      return new Label(new String(bytes, UTF_8));
    }
  }

  @AfterAll
  static void stop() {
    FLEET.close();
  }

  static Stream<Object> samples() {
    return Stream.of(
        "text",
        7,
        7L,
        7.5,
        'c',
        true,
        new UUID(1, 2),
        DayOfWeek.MONDAY,
        Timestamp.newBuilder().setSeconds(9).build(),
        new Sku("north", 4, List.of("red")));
  }

  @ParameterizedTest
  @MethodSource("samples")
  @SuppressWarnings("unchecked")
  void anImmutableTypeIsAKeyAndAValueThatIsNotCopied(Object sample) {
    for (Class<Object> type : List.of((Class<Object>) sample.getClass(), Object.class)) {
      TestOrigin<Object, Object> origin = new TestOrigin<>(key -> sample);

      for (Cache<Object, Object> cache : caches(readThrough(type, type, origin))) {
        assertThat(cache.get(sample)).isEqualTo(sample);
        assertThat(cache.get(sample)).isSameAs(cache.get(sample));
      }
      assertThat(origin.loads()).isOne();
    }
  }

  @Test
  void numbersAndTextAreDistinctKeysOfAnUntypedCache() {
    TestOrigin<Object, Object> origin = new TestOrigin<>(key -> key.getClass().getSimpleName());

    for (Cache<Object, Object> cache : caches(readThrough(Object.class, Object.class, origin))) {
      assertThat(Stream.of(1, 1L, "1").map(cache::get))
          .containsExactly("Integer", "Long", "String");
    }
    assertThat(origin.loads()).isEqualTo(3);
  }

  @Test
  void equalListsAreOneKeyAndChangingOneChangesNothingCached() {
    TestOrigin<Object, Object> origin = new TestOrigin<>(Object::toString);
    List<Cache<Object, Object>> caches = caches(readThrough(Object.class, Object.class, origin));
    List<Object> key = new ArrayList<>(List.of("a", 1));

    assertThat(caches.get(0).get(key)).isEqualTo("[a, 1]");
    key.add("changed");

    assertThat(caches.get(0).get(Arrays.asList("a", 1))).isEqualTo("[a, 1]");
    assertThat(caches.get(1).get(List.of("a", 1))).isEqualTo("[a, 1]");
    assertThat(origin.loads()).isOne();
  }

  @Test
  void changingAValueChangesNothingCached() {
    Basket loaded = new Basket();
    List<Cache<String, Basket>> baskets =
        caches(readThrough(String.class, Basket.class, new TestOrigin<>(key -> loaded)));
    List<Cache<String, byte[]>> arrays =
        caches(readThrough(String.class, byte[].class, new TestOrigin<>(key -> new byte[] {1})));

    for (int round = 0; round < 3; round++) {
      baskets.forEach(cache -> assertThat(cache.get("key").items++).isZero());
      arrays.forEach(cache -> assertThat(cache.get("key")[0]++).isEqualTo((byte) 1));
      loaded.items++;
    }
  }

  @Test
  void aUsersCodecCarriesATypeThatIsNotSerializable() {
    TestOrigin<Label, Label> origin = new TestOrigin<>(key -> new Label(key.text + "!"));
    HerdlessConfiguration<Label, Label> configuration =
        new HerdlessConfiguration<>(readThrough(Label.class, Label.class, origin))
            .setKeyCodecFactory(LabelCodec::new)
            .setValueCodecFactory(LabelCodec::new);

    caches(configuration)
        .forEach(cache -> assertThat(cache.get(new Label("hi")).text).isEqualTo("hi!"));

    assertThat(origin.loads()).isOne();
  }

  @Test
  void aValueThatCannotBeEncodedIsAClearErrorAndLoadsOnce() {
    TestOrigin<String, Object> origin = new TestOrigin<>(key -> new Thread());
    List<Cache<String, Object>> caches = caches(readThrough(String.class, Object.class, origin));
    String key = TestFleet.keyOwnedBy(FLEET.url(1), caches.get(0));

    assertThatThrownBy(() -> caches.get(0).get(key))
        .isInstanceOf(CacheException.class)
        .hasMessageContaining("java.lang.Thread");
    assertThat(origin.loads()).isOne();
  }

  record Name(String text) {
    @Override
    public boolean equals(Object other) {
      return other instanceof Name name && text.equalsIgnoreCase(name.text);
    }

    @Override
    public int hashCode() {
      return text.length();
    }
  }

  @Test
  void whatLoadAllReturnsIsMatchedAsTheCacheMatchesKeys() {
    CacheLoader<Object, String> copying =
        new CacheLoader<>() {
          @Override
          public String load(Object key) {
            throw new AssertionError("A key was not found by loadAll");
          }

          @Override
          public Map<Object, String> loadAll(Iterable<?> keys) {
            Map<Object, String> rows = new HashMap<>();
            keys.forEach(
                key ->
                    rows.put(
                        key instanceof byte[] bytes ? bytes.clone() : key,
                        Arrays.deepToString(new Object[] {key})));
            return rows;
          }
        };
    List<Object> keys = List.of(new byte[] {1}, new byte[] {2}, new Name("a"), new Name("A"));
    Set<Object> distinct = Collections.newSetFromMap(new IdentityHashMap<>());
    distinct.addAll(keys);
    try (HerdlessCacheManager node = TestFleet.manager()) {
      Cache<Object, String> cache =
          node.createCache(
              "test",
              new MutableConfiguration<Object, String>()
                  .setReadThrough(true)
                  .setCacheLoaderFactory(() -> copying));

      assertThat(cache.getAll(distinct)).containsValues("[[1]]", "[[2]]");
      assertThat(keys)
          .map(cache::get)
          .containsExactly("[[1]]", "[[2]]", "[Name[text=a]]", "[Name[text=A]]");
    }
  }

  private static <K, V> List<Cache<K, V>> caches(MutableConfiguration<K, V> configuration) {
    return FLEET.caches(UUID.randomUUID().toString(), configuration);
  }
}
