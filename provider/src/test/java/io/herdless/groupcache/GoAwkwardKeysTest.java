package io.herdless.groupcache;

import static io.herdless.groupcache.MixedFleet.GROUP;
import static io.herdless.testing.TestFleet.readThrough;
import static io.herdless.testing.TestOrigin.valueFor;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import io.herdless.groupcache.GoNode.Serving;
import io.herdless.testing.TestOrigin;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import javax.cache.Cache;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Keys that a URL could turn into others. Each character of a key here stands for one byte. */
@Tag("long")
class GoAwkwardKeysTest {
  private static final String LONGEST = "\377".repeat(64 << 10);
  private static final List<String> NOT_FOR_GO = List.of(" ", "a b", "a +b", ".", "..");
  private static final List<String> REDIRECTED =
      List.of("/", "//", "/b", "a//b", "a/../b", "a/./b", "../test/b", "a/..");
  private static final List<String> PLAIN =
      List.of(
          "",
          "+",
          "a+b",
          "%",
          "%20",
          "%2F",
          "%zz",
          "a/b",
          "a/",
          "b",
          "...",
          "%2e",
          "?",
          "a?b",
          "#",
          "a#b",
          "\\",
          "a;b",
          "\0",
          "\r\n",
          "\377",
          "\376",
          "\303(",
          "\303\251",
          LONGEST);
  private static final List<String> ALL =
      Stream.of(NOT_FOR_GO, REDIRECTED, PLAIN).flatMap(List::stream).toList();

  private final TestOrigin<byte[], byte[]> origin =
      new TestOrigin<>(key -> bytes(valueFor(text(key))));

  @ParameterizedTest
  @EnumSource
  void javaLoadsWhatItCannotAskOfAGoOwner(Serving serving) {
    try (MixedFleet fleet = new MixedFleet(serving)) {
      Cache<byte[], byte[]> cache = fleet.caches("text", byte[].class, byte[].class, origin).get(0);
      fleet.setPeers(List.of(fleet.go.get(0).url));

      ALL.forEach(key -> assertThat(text(cache.get(bytes(key)))).isEqualTo(valueFor(key)));

      List<String> redirected = serving == Serving.THROUGH_MUX ? REDIRECTED : List.of();
      assertThat(origin.loaded().stream().map(GoAwkwardKeysTest::text))
          .containsExactlyElementsOf(
              Stream.concat(NOT_FOR_GO.stream(), redirected.stream()).toList());
      assertThat(fleet.loadedInGo()).hasSize(ALL.size() - origin.loads());
      assertThat(fleet.java.peer(0, 2).lastError()).isEmpty();
    }
  }

  @Test
  void aJavaOwnerLoadsJustTheKeyThatGoOrJavaMeant() {
    try (MixedFleet fleet = new MixedFleet(Serving.THROUGH_MUX)) {
      Cache<byte[], byte[]> cache = fleet.caches("text", byte[].class, byte[].class, origin).get(0);
      fleet.setPeers(List.of(fleet.java.url(1)));

      for (String key : ALL) {
        assertThat(text(fleet.go.get(0).get(GROUP, bytes(key)))).isEqualTo(valueFor(key));
        assertThat(text(cache.get(bytes(key)))).isEqualTo(valueFor(key));
      }

      assertThat(origin.loaded().stream().map(GoAwkwardKeysTest::text)).isEqualTo(ALL);
      assertThat(fleet.loadedInGo()).isEmpty();
    }
  }

  @ParameterizedTest
  @EnumSource
  void javaIsRightWhenAGoNodeForwardsToAnother(Serving serving) {
    try (MixedFleet fleet = new MixedFleet(serving)) {
      Cache<byte[], byte[]> cache = fleet.caches("text", byte[].class, byte[].class, origin).get(0);
      fleet.setPeers(List.of(fleet.go.get(1).url));
      fleet.java.node(0).setPeers(List.of(fleet.go.get(0).url));

      assertThat(fleet.go.get(0).get(GROUP, "x y")).as("Go's own fault").isEqualTo("value of x+y");
      ALL.forEach(key -> assertThat(text(cache.get(bytes(key)))).isEqualTo(valueFor(key)));
    }
  }

  @Test
  void javaNodesShareTheLoadOfAKeyWithASpaceWhoeverOwnsIt() {
    try (MixedFleet fleet = new MixedFleet(Serving.THROUGH_MUX)) {
      TestOrigin<String, String> origin = TestOrigin.plain();
      List<Cache<String, String>> caches = fleet.caches(origin);
      List<String> keys = IntStream.range(0, 40).mapToObj(i -> "key " + i).toList();

      for (String key : keys) {
        caches.forEach(cache -> assertThat(cache.get(key)).isEqualTo(valueFor(key)));
      }

      assertThat(origin.loaded()).isEqualTo(keys);
      assertThat(fleet.loadedInGo()).isEmpty();
    }
  }

  @Test
  void awkwardGroupNamesStayDistinct() {
    try (MixedFleet fleet = new MixedFleet(Serving.DIRECTLY)) {
      List<String> names = List.of("a b", "a+b", "a", "a/k", ".", "..", "", "caf\u00e9", "?a");
      for (String name : names) {
        fleet.go.forEach(node -> node.create(name, "text"));
        fleet.java.caches(
            name, readThrough(String.class, String.class, new TestOrigin<>(key -> name + key)));
      }

      fleet.setPeers(List.of(fleet.java.url(1)));
      for (String name : names) {
        assertThat(fleet.go.get(0).get(name, "1")).isEqualTo(name + "1");
        assertThat(fleet.java.node(0).getCache(name).get("2")).isEqualTo(name + "2");
      }
      fleet.setPeers(List.of(fleet.go.get(0).url));
      for (String name : names) {
        boolean travels = Stream.of("a+b", "a", "caf\u00e9", "?a").anyMatch(name::equals);
        assertThat(fleet.java.node(0).getCache(name).get("3"))
            .isEqualTo(travels ? valueFor("3") : name + "3");
      }
    }
  }

  @Test
  void goLoadsAKeyThatAJavaOwnerCannotTake() {
    try (MixedFleet fleet = new MixedFleet(Serving.THROUGH_MUX, "max-key-bytes=100")) {
      TestOrigin<String, String> origin = TestOrigin.plain();
      fleet.caches(origin);
      fleet.setPeers(List.of(fleet.java.url(0)));

      for (String key : List.of("\377", "k".repeat(101), LONGEST)) {
        assertThat(text(fleet.go.get(0).get(GROUP, bytes(key)))).isEqualTo(valueFor(key));
      }
      assertThat(origin.loaded()).isEmpty();
    }
  }

  @Test
  void aKeyTooLongForGosServerLoadsHereAndMarksNoNodeDown() {
    try (MixedFleet fleet = new MixedFleet(Serving.THROUGH_MUX, "max-key-bytes=1MiB")) {
      TestOrigin<String, String> origin = new TestOrigin<>(key -> "from Java");
      Cache<String, String> cache = fleet.caches(origin).get(0);
      fleet.setPeers(List.of(fleet.go.get(0).url));

      assertThat(cache.get("k".repeat(1_000_000)).length()).isEqualTo(1_000_009);
      assertThat(cache.get("%".repeat(1 << 20))).isEqualTo("from Java");
      assertThat(fleet.java.peer(0, 2).lastError()).isEmpty();
    }
  }

  private static byte[] bytes(String text) {
    return text.getBytes(ISO_8859_1);
  }

  private static String text(byte[] bytes) {
    return new String(bytes, ISO_8859_1);
  }
}
