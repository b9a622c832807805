package io.herdless.internal.status;

import static io.herdless.internal.status.StatusClient.first;
import static io.herdless.internal.status.StatusClient.get;
import static io.herdless.internal.status.StatusClient.json;
import static io.herdless.internal.status.StatusClient.lookup;
import static io.herdless.testing.TestFleet.keyOwnedBy;
import static io.herdless.testing.TestFleet.ownerOf;
import static io.herdless.testing.TestFleet.readThrough;
import static io.herdless.testing.Waiting.await;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import io.herdless.Codec;
import io.herdless.HerdlessConfiguration;
import io.herdless.testing.TestFleet;
import io.herdless.testing.TestOrigin;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.DayOfWeek;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.stream.Stream;
import javax.cache.Cache;
import javax.cache.configuration.MutableConfiguration;
import org.junit.jupiter.api.Test;

class StatusRouteTest {
  record Sku(String shop) {}

  static final class HexCodec implements Codec<Long> {
    @Override
    public byte[] encode(Long key) {
      return Long.toHexString(key).getBytes(UTF_8);
    }

    @Override
    public Long decode(byte[] bytes) {
      return Long.parseUnsignedLong(new String(bytes, UTF_8), 16);
    }
  }

  @Test
  void statusNeedsTheSecretAndShowsNeitherItNorAValue() {
    String secret = "a-secret-of-the-whole-fleet";
    try (TestFleet fleet = TestFleet.start(1, "secret=" + secret)) {
      fleet.caches(TestOrigin.plain()).get(0).get("key");

      assertThat(get(fleet.url(0), "").code()).isEqualTo(401);
      assertThat(get(fleet.url(0), "", "Authorization", "Bearer " + secret + "x").code())
          .isEqualTo(401);
      for (String format : List.of("json", "html")) {
        String query = "?cache=test&key=key&format=" + format;
        assertThat(get(fleet.url(0), query, "Authorization", "Bearer " + secret).body())
            .contains(fleet.url(0))
            .doesNotContain(secret, TestOrigin.valueFor("key"));
      }
    }
  }

  @Test
  void theFormatFollowsTheQueryOrElseTheClient() {
    try (TestFleet fleet = TestFleet.start(1)) {
      String url = fleet.url(0);

      assertThat(get(url, "").headers().get("Content-Type")).isEqualTo("application/json");
      assertThat(get(url, "?format=json", "Accept", "text/html").body()).startsWith("{");
      assertThat(get(url, "", "Accept", "text/html").body()).startsWith("<!doctype html>");
      assertThat(get(url, "?format=html").headers().get("Content-Security-Policy"))
          .startsWith("default-src 'none'");
      assertThat(
              Stream.of("?format=xml", "?key=k", "?cache=c&key=%zz").map(q -> get(url, q).code()))
          .containsOnly(400);
    }
  }

  @Test
  void aPeerIsUnaskedThenUpThenDisagreesThenDownWithAStandIn() {
    try (TestFleet fleet =
        TestFleet.start(2, "handover-window=0s", "refresh-interval=100ms", "hot-fraction=0")) {
      List<Cache<String, String>> caches = fleet.caches(TestOrigin.plain());
      String url = fleet.url(0);
      String theirs = keyOwnedBy(fleet.url(1), caches.get(0));
      JsonObject unasked = first(json(url), "peers");
      assertThat(unasked.get("state").getAsString()).isEqualTo("up");
      assertThat(unasked.get("asked").getAsBoolean()).isFalse();
      assertThat(unasked.get("latencySeconds").isJsonNull()).isTrue();
      assertThat(get(url, "?format=html").body()).contains("1 up");

      caches.get(0).get(theirs);
      assertThat(first(json(url), "peers").get("asked").getAsBoolean()).isTrue();
      assertThat(get(url, "?format=html").body()).contains("1 up").doesNotContain("not asked yet");

      fleet.node(1).setPeers(List.of(url));
      await()
          .until(
              () ->
                  caches.get(1).get("other") != null
                      && fleet.peer(0, 1).disagreement().isPresent());
      assertThat(first(json(url), "peers").get("disagreement").getAsString())
          .contains("does not list");
      assertThat(get(url, "?format=html").body()).contains("1 disagreeing", "does not list");
      assertThat(json(fleet.url(1)).getAsJsonObject("self").get("share").getAsDouble()).isZero();
      assertThat(get(fleet.url(1), "?format=html").body()).contains("Owns no keys");

      fleet.node(1).close();
      await().until(() -> get(url, "?format=html").body().contains("1 down"));
      JsonObject owner = first(lookup(url, "test", theirs), "owners");
      assertThat(owner.get("owner").getAsString()).isEqualTo(fleet.url(1));
      assertThat(owner.get("servedBy").getAsString()).isEqualTo(url);
    }
  }

  @Test
  void anyTextSurvivesAsJsonAndEveryFieldIsDocumented() throws IOException {
    String text = "\"\\</script>\0\n\u2028\u00e9\ud83d\udc11";
    try (TestFleet fleet = withPeers(2)) {
      fleet.node(0).createCache(text, new MutableConfiguration<>());
      fleet.node(0).setPeers(List.of(fleet.url(1)));

      JsonObject status = json(fleet.url(0));
      status.add("lookup", lookup(fleet.url(0), text, text));

      assertThat(first(status, "caches").get("name").getAsString()).isEqualTo(text);
      assertThat(status.getAsJsonObject("lookup").get("key").getAsString()).isEqualTo(text);
      assertThat(first(status, "problems").get("message").getAsString()).contains("not among");
      assertThat(Files.readString(Path.of("../docs/monitoring.md")))
          .contains(fields(status).map(field -> "`" + field + "`").toList());
    }
  }

  @Test
  void aTypedKeyHasTheOwnerThatAGetWouldAsk() {
    Map<String, Object> keys =
        Map.ofEntries(
            Map.entry(" a+b&c ", " a+b&c "),
            Map.entry("", ""),
            Map.entry(" +007", 7L),
            Map.entry("-7", -7),
            Map.entry("300", (short) 300),
            Map.entry("3", (byte) 3),
            Map.entry("1.5", 1.5),
            Map.entry("2.5", 2.5f),
            Map.entry("true", true),
            Map.entry("c", 'c'),
            Map.entry("00000000-0000-000A-0000-00000000000B", new UUID(10, 11)),
            Map.entry("00fF", new byte[] {0, -1}),
            Map.entry("MONDAY", DayOfWeek.MONDAY));
    try (TestFleet fleet = withPeers(100)) {
      keys.forEach(
          (typed, key) -> {
            Cache<Object, Object> cache = typed(fleet, "c" + typed, key.getClass());
            assertThat(owners(fleet, cache, typed)).as(typed).containsExactly(ownerOf(key, cache));
          });

      Cache<Object, Object> untyped = typed(fleet, "untyped", Object.class);
      assertThat(owners(fleet, untyped, "7"))
          .containsExactly(ownerOf("7", untyped), ownerOf(7, untyped), ownerOf(7L, untyped));
      assertThat(owners(fleet, untyped, "seven")).containsExactly(ownerOf("seven", untyped));

      TestOrigin<Long, String> origin = new TestOrigin<>(key -> "");
      Cache<Long, String> coded =
          fleet
              .node(0)
              .createCache(
                  "coded",
                  new HerdlessConfiguration<>(readThrough(Long.class, String.class, origin))
                      .setKeyCodecFactory(HexCodec::new));
      assertThat(owners(fleet, coded, "255")).containsExactly(ownerOf(255L, coded));
      assertThat(origin.loads()).isZero();
    }
  }

  @Test
  void textThatIsNoKeyGetsAReasonAndNoOwner() {
    Map<Class<?>, String> reasons =
        Map.of(
            Long.class, "a whole number",
            Boolean.class, "true or false",
            Character.class, "one character",
            UUID.class, "8-4-4-4-12",
            byte[].class, "two hex digits",
            DayOfWeek.class, "a constant's name",
            Sku.class, "cannot be typed in",
            Object[].class, "cannot be typed in");
    try (TestFleet fleet = TestFleet.start(1)) {
      reasons.forEach(
          (type, reason) -> {
            typed(fleet, type.getName(), type);
            JsonObject lookup = lookup(fleet.url(0), type.getName(), "1-2-3-4-5");
            assertThat(lookup.get("error").getAsString()).contains(reason);
            assertThat(lookup.getAsJsonArray("owners")).isEmpty();
          });
      assertThat(lookup(fleet.url(0), "none", "k").get("error").getAsString()).contains("no cache");
    }
  }

  @Test
  void aThousandNodesAreAllListedAndTheirSharesAddUp() {
    try (TestFleet fleet = withPeers(999)) {
      JsonObject status = json(fleet.url(0));
      List<JsonElement> peers = status.getAsJsonArray("peers").asList();

      assertThat(peers).hasSize(999);
      assertThat(
              Stream.concat(Stream.of(status.get("self")), peers.stream())
                  .mapToDouble(node -> node.getAsJsonObject().get("share").getAsDouble())
                  .sum())
          .isCloseTo(1, within(1e-9));
      assertThat(get(fleet.url(0), "?format=html").body()).contains(fleet.urls());
    }
  }

  /** One running node. With no get and no drain, it sends the others nothing. */
  private static TestFleet withPeers(int count) {
    TestFleet fleet = TestFleet.plan(count + 1, "ring.replicas=20", "drain-timeout=0s");
    fleet.startNode(0);
    return fleet;
  }

  @SuppressWarnings("unchecked")
  private static Cache<Object, Object> typed(TestFleet fleet, String name, Class<?> type) {
    return fleet
        .node(0)
        .createCache(
            name, new MutableConfiguration<>().setTypes((Class<Object>) type, Object.class));
  }

  private static Stream<String> owners(TestFleet fleet, Cache<?, ?> cache, String key) {
    return lookup(fleet.url(0), cache.getName(), key).getAsJsonArray("owners").asList().stream()
        .map(owner -> owner.getAsJsonObject().get("owner").getAsString());
  }

  private static Stream<String> fields(JsonElement json) {
    if (json.isJsonArray()) {
      return json.getAsJsonArray().asList().stream().flatMap(StatusRouteTest::fields);
    }
    return json.isJsonObject()
        ? json.getAsJsonObject().entrySet().stream()
            .flatMap(field -> Stream.concat(Stream.of(field.getKey()), fields(field.getValue())))
        : Stream.empty();
  }
}
