package io.herdless.fleet;

import static io.herdless.testing.Callers.result;
import static io.herdless.testing.TestFleet.keyOwnedBy;
import static io.herdless.testing.TestFleet.keys;
import static io.herdless.testing.TestFleet.keysOwnedBy;
import static io.herdless.testing.TestFleet.readThrough;
import static io.herdless.testing.TestFleet.statistics;
import static io.herdless.testing.TestOrigin.valueFor;
import static io.herdless.testing.Waiting.await;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.herdless.Codec;
import io.herdless.HerdlessConfiguration;
import io.herdless.PeerStatistics.State;
import io.herdless.testing.Callers;
import io.herdless.testing.LogCapture;
import io.herdless.testing.TestFleet;
import io.herdless.testing.TestOrigin;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Future;
import java.util.stream.IntStream;
import javax.cache.Cache;
import javax.cache.configuration.MutableConfiguration;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** A peer that is up, but cannot serve one cache. */
class PassOverTest {
  @AutoClose private final Callers callers = new Callers();
  @AutoClose private final LogCapture log = new LogCapture();

  @AutoClose
  private final TestFleet fleet = TestFleet.start(3, "handover-window=0", "hot-fraction=0");

  private final TestOrigin<String, String> origin = TestOrigin.plain();

  /** Writes a text behind a mark, and reads only texts that have its own mark. */
  private record MarkedCodec(String mark) implements Codec<String> {
    @Override
    public byte[] encode(String text) {
      return (mark + text).getBytes(UTF_8);
    }

    @Override
    public String decode(byte[] bytes) {
      String text = new String(bytes, UTF_8);
      if (!text.startsWith(mark)) {
        throw new IllegalArgumentException("unknown layout");
      }
      return text.substring(mark.length());
    }
  }

  @Test
  void aPeerThatLacksTheCache() {
    assertPassedOver(configuration(origin), "it has no cache of that name");
  }

  @Test
  void aPeerWithAnotherVersion() {
    fleet
        .node(2)
        .createCache("test", configuration(new TestOrigin<>(key -> "outdated")).setVersion("old"));

    assertPassedOver(configuration(origin), "it has version 'old' of the cache");
  }

  @Test
  void aPeerWithOtherTypes() {
    fleet
        .node(2)
        .createCache(
            "test",
            readThrough(String.class, Long.class, new TestOrigin<>(key -> 0x4141414141414141L)));

    assertPassedOver(configuration(origin), "other types or codecs");
  }

  @Test
  void aPeerWithNoLoader() {
    fleet
        .node(2)
        .createCache(
            "test",
            new MutableConfiguration<String, String>().setTypes(String.class, String.class));

    assertPassedOver(configuration(origin), "it has no loader");
  }

  @Test
  void aPeerWhoseValuesCannotBeDecoded() {
    fleet
        .node(2)
        .createCache(
            "test",
            configuration(TestOrigin.plain()).setValueCodecFactory(() -> new MarkedCodec("new")));

    assertPassedOver(
        configuration(origin).setValueCodecFactory(() -> new MarkedCodec("old")), "unknown layout");
  }

  @Test
  void aNodeThatCanDecodeNoOnesValuesSoonLoadsForItself() {
    try (TestFleet six = TestFleet.start(6, "handover-window=0")) {
      IntStream.range(1, 6)
          .forEach(
              i ->
                  six.node(i)
                      .createCache(
                          "test",
                          configuration(origin)
                              .setValueCodecFactory(() -> new MarkedCodec("old"))));
      Cache<String, String> odd =
          six.node(0)
              .createCache(
                  "test", configuration(origin).setValueCodecFactory(() -> new MarkedCodec("new")));

      for (String key : keys(50)) {
        assertThat(odd.get(key)).isEqualTo(valueFor(key));
        assertThat(Collections.frequency(origin.loaded(), key)).isBetween(1, 3);
      }
    }
  }

  @Test
  void aPeerThatCannotDecodeTheKeys() {
    fleet
        .node(2)
        .createCache(
            "test", configuration(origin).setKeyCodecFactory(() -> new MarkedCodec("new")));

    assertPassedOver(
        configuration(origin).setKeyCodecFactory(() -> new MarkedCodec("old")),
        "it cannot decode the key");
  }

  @Test
  void aPeerWhoseCacheClosesDuringTheLoad() {
    TestOrigin<String, String> stuck = TestOrigin.waitingFor(new CountDownLatch(1));
    Cache<String, String> closing = TestFleet.cache(fleet.node(2), stuck);
    Cache<String, String> cache = TestFleet.cache(fleet.node(0), origin);
    String key = keyOwnedBy(fleet.url(2), cache);
    Future<String> call = callers.start(() -> cache.get(key));
    await().until(() -> stuck.loads() == 1);

    closing.close();

    assertThat(result(call)).isEqualTo(valueFor(key));
  }

  /** Reads 20 of the third node's keys from the other two. */
  private void assertPassedOver(
      HerdlessConfiguration<String, String> configuration, String reason) {
    List<Cache<String, String>> caches =
        List.of(
            fleet.node(0).createCache("test", configuration),
            fleet.node(1).createCache("test", configuration));
    List<String> keys = keysOwnedBy(fleet.url(2), caches.get(0), 20);

    caches.forEach(
        cache -> keys.forEach(key -> assertThat(cache.get(key)).isEqualTo(valueFor(key))));

    assertThat(origin.loaded()).containsExactlyElementsOf(keys);
    assertThat(statistics(caches.get(0)).peerErrors()).isEqualTo(20);
    assertThat(statistics(caches.get(0)).failovers()).isEqualTo(20);
    assertThat(fleet.peer(0, 2).state()).isEqualTo(State.UP);
    assertThat(log.warnings())
        .filteredOn(line -> line.contains("passed over " + fleet.url(2)))
        .hasSizeBetween(1, 2)
        .allMatch(line -> line.contains(reason));
  }

  private static HerdlessConfiguration<String, String> configuration(
      TestOrigin<String, String> origin) {
    return new HerdlessConfiguration<>(readThrough(String.class, String.class, origin));
  }
}
