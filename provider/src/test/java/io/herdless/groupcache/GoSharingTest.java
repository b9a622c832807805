package io.herdless.groupcache;

import static io.herdless.groupcache.GoNode.Serving.THROUGH_MUX;
import static io.herdless.groupcache.MixedFleet.GROUP;
import static io.herdless.groupcache.MixedFleet.keyOwnedBy;
import static io.herdless.testing.TestFleet.keys;
import static io.herdless.testing.TestFleet.ownerOf;
import static io.herdless.testing.TestFleet.readThrough;
import static io.herdless.testing.TestOrigin.valueFor;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.StringValue;
import io.herdless.testing.Callers;
import io.herdless.testing.TestOrigin;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Future;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import javax.cache.Cache;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Go and Java nodes that are all well. */
@Tag("long")
class GoSharingTest {
  private static final List<String> KEYS = keys(200);

  @Test
  void fourNodesLoadEachStringOnce() {
    readEverywhere("text", String.class, TestOrigin::valueFor, TestOrigin::valueFor);
  }

  @Test
  void fourNodesLoadEachByteArrayOnce() {
    UnaryOperator<String> value = key -> "\377\0" + valueFor(key);
    readEverywhere("bytes", byte[].class, key -> value.apply(key).getBytes(ISO_8859_1), value);
  }

  @Test
  void fourNodesLoadEachMessageOnce() {
    readEverywhere(
        "protobuf", StringValue.class, key -> StringValue.of(valueFor(key)), TestOrigin::valueFor);
  }

  @Test
  void anEmptyValueIsAValue() {
    readEverywhere("empty", String.class, key -> "", key -> "");
  }

  @Test
  void getAllAsksEachOwnerForItsKeysOneByOne() {
    try (MixedFleet fleet = new MixedFleet(THROUGH_MUX)) {
      TestOrigin<String, String> origin = TestOrigin.plain();
      Cache<String, String> cache = fleet.caches(origin).get(0);

      Map<String, String> values = cache.getAll(Set.copyOf(KEYS));

      assertThat(values).hasSize(200).allSatisfy((k, v) -> assertThat(v).isEqualTo(valueFor(k)));
      assertThat(fleet.loadedAnywhere(origin)).containsExactlyInAnyOrderElementsOf(KEYS);
      assertThat(origin.bulkCalls()).as("calls of loadAll, for the caller's own keys").isOne();
      assertThat(origin.singleCalls()).isEqualTo(ownedBy(fleet.java.url(1), cache).size());
    }
  }

  @Test
  void aLongKeyIsGosDecimalString() {
    try (MixedFleet fleet = new MixedFleet(THROUGH_MUX)) {
      TestOrigin<Long, String> origin = new TestOrigin<>(key -> valueFor(key.toString()));
      Cache<Long, String> cache = fleet.caches("text", Long.class, String.class, origin).get(0);

      for (long key = -20; key < 20; key++) {
        assertThat(cache.get(key)).isEqualTo("value of " + key);
        assertThat(fleet.go.get(0).get(GROUP, Long.toString(key))).isEqualTo("value of " + key);
      }
      assertThat(origin.loads() + fleet.loadedInGo().size()).isEqualTo(40);
    }
  }

  @Test
  void aVersionIsPartOfTheGroupsName() {
    try (MixedFleet fleet = new MixedFleet(THROUGH_MUX, "version=7")) {
      TestOrigin<String, String> origin = new TestOrigin<>(key -> "version 7 from Java");
      Cache<String, String> cache = fleet.caches(origin).get(0);
      GoNode go = fleet.go.get(0);
      String goKey = keyOwnedBy(go.url, "k", cache);
      String javaKey = keyOwnedBy(fleet.java.url(0), "k", cache);

      assertThat(cache.get(goKey)).isEqualTo("version 7 from Java");
      assertThat(go.get(GROUP, javaKey)).isEqualTo(valueFor(javaKey));

      go.create("test@7", "text");
      String otherGoKey = keyOwnedBy(go.url, "other", cache);
      assertThat(cache.get(otherGoKey)).isEqualTo(valueFor(otherGoKey));
      assertThat(go.get("test@7", javaKey)).isEqualTo("version 7 from Java");
    }
  }

  @Test
  void aReadThatMustNotLoadAsksNoPeer() {
    try (MixedFleet fleet = new MixedFleet(THROUGH_MUX)) {
      TestOrigin<String, String> origin = TestOrigin.plain();
      Cache<String, String> cache = fleet.caches(origin).get(0);
      GoNode go = fleet.go.get(0);
      String held = keyOwnedBy(go.url, "held", cache);
      go.get(GROUP, held);

      assertThat(cache.containsKey(held)).isFalse();
      assertThat(cache.containsKey(keyOwnedBy(go.url, "cold", cache))).isFalse();
      assertThat(fleet.loadedAnywhere(origin)).containsExactly(held);
    }
  }

  @Test
  void aGoNodeIsServedOnlyIfItsTransportAddsTheSecret() {
    String secret = "a-secret-of-the-whole-fleet";
    try (MixedFleet fleet = new MixedFleet(THROUGH_MUX, "secret=" + secret)) {
      Cache<String, String> cache = fleet.caches(new TestOrigin<>(key -> "from Java")).get(0);
      String key = keyOwnedBy(fleet.java.url(0), "k", cache);
      fleet.go.get(1).setPeers(fleet.java.urls(), secret);

      assertThat(fleet.go.get(0).get(GROUP, key)).isEqualTo(valueFor(key));
      assertThat(fleet.go.get(1).get(GROUP, key)).isEqualTo("from Java");
    }
  }

  @Test
  void aPageFromAGoApplicationIsNotTakenForAValue() {
    try (MixedFleet fleet = new MixedFleet(THROUGH_MUX, "base-path=/elsewhere/")) {
      Cache<String, String> cache = fleet.caches(TestOrigin.plain()).get(0);
      String key = keyOwnedBy(fleet.go.get(0).url, "k", cache);

      assertThat(cache.get(key)).isEqualTo(valueFor(key));
    }
  }

  @Test
  void aGroupThatOnlyOneLanguageHasLoadsThere() {
    try (MixedFleet fleet = new MixedFleet(THROUGH_MUX)) {
      TestOrigin<String, String> origin = TestOrigin.plain();
      List<Cache<String, String>> caches =
          fleet.java.caches("java", readThrough(String.class, String.class, origin));
      fleet.go.forEach(node -> node.create("go", "text"));

      for (String key : keys(30)) {
        caches.forEach(cache -> assertThat(cache.get(key)).isEqualTo(valueFor(key)));
        assertThat(fleet.go.get(0).get("go", key)).isEqualTo(valueFor(key));
      }
      assertThat(origin.loaded()).containsExactlyElementsOf(keys(30));
    }
  }

  /** Has all four nodes read all keys at once. What Go reads is compared byte for character. */
  private static <V> void readEverywhere(
      String kind, Class<V> type, Function<String, V> value, UnaryOperator<String> inGo) {
    try (MixedFleet fleet = new MixedFleet(THROUGH_MUX);
        Callers callers = new Callers()) {
      TestOrigin<String, V> origin = new TestOrigin<>(value::apply);
      List<Cache<String, V>> caches = fleet.caches(kind, String.class, type, origin);
      List<Future<List<V>>> javaReads = new ArrayList<>();
      List<Future<List<String>>> goReads = new ArrayList<>();
      for (int i = 0; i < 2; i++) {
        Cache<String, V> cache = caches.get(i);
        GoNode go = fleet.go.get(i);
        Function<String, String> askGo =
            key -> new String(go.get(GROUP, key.getBytes(UTF_8)), ISO_8859_1);
        javaReads.add(callers.start(() -> KEYS.stream().map(cache::get).toList()));
        goReads.add(callers.start(() -> KEYS.stream().map(askGo).toList()));
      }

      for (List<V> read : Callers.results(javaReads)) {
        assertThat(read).containsExactlyElementsOf(KEYS.stream().map(value).toList());
      }
      assertThat(Callers.results(goReads)).containsOnly(KEYS.stream().map(inGo).toList());
      assertThat(fleet.loadedAnywhere(origin)).containsExactlyInAnyOrderElementsOf(KEYS);
      for (GoNode go : fleet.go) {
        assertThat(go.loaded(GROUP)).isNotEmpty().isEqualTo(ownedBy(go.url, caches.get(0)));
      }
    }
  }

  private static List<String> ownedBy(String url, Cache<String, ?> cache) {
    return KEYS.stream().filter(key -> ownerOf(key, cache).equals(url)).toList();
  }
}
