package io.herdless.internal.ring;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.function.IntConsumer;
import java.util.function.ToLongFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import javax.cache.CacheException;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class RingTest {
  private static final int DEFAULT_REPLICAS = 2048;

  public static final class AsInteger implements ToLongFunction<byte[]> {
    @Override
    public long applyAsLong(byte[] bytes) {
      return Long.parseLong(new String(bytes, UTF_8));
    }
  }

  @Test
  void keysGoToTheFirstPointAtOrAfterThem() {
    RingHash hash = RingHash.named(AsInteger.class.getName(), getClass().getClassLoader());
    List<String> three = List.of("6", "4", "2");
    List<String> four = List.of("6", "4", "2", "8");

    assertThat(Stream.of("2", "11", "23", "27").map(key -> owner(three, hash, 3, key)))
        .containsExactly("2", "2", "4", "2");
    assertThat(Stream.of("2", "11", "23", "27").map(key -> owner(four, hash, 3, key)))
        .containsExactly("2", "2", "4", "8");
  }

  @Test
  void crc32PlacesPeersAsGroupcacheDoes() {
    assertThat(
            Stream.of("0Bonny", "0Bill", "0Bob")
                .map(point -> RingHash.CRC_32.function().applyAsLong(bytes(point))))
        .containsExactly(1679827945L, 2622760538L, 3819440399L);
    assertThat(new Ring(List.of("Bill", "Bob", "Bonny"), RingHash.CRC_32, 1).shares())
        .containsExactly(
            new double[] {
              (2622760538L - 1679827945L) / 0x1p32,
              (3819440399L - 2622760538L) / 0x1p32,
              1 - (3819440399L - 1679827945L) / 0x1p32
            },
            within(1e-9));
  }

  @Test
  void theNativeHashIsXxh3WithNoSeed() {
    assertThat(RingHash.XXH3.function().applyAsLong(new byte[0])).isEqualTo(0x2D06800538D394C2L);
  }

  @Test
  void hashesAreComparedUnsigned() {
    RingHash hash = new RingHash("test", bytes -> Long.parseUnsignedLong(new String(bytes, UTF_8)));
    List<String> peers = List.of("10", "18000000000000000000");

    assertThat(owner(peers, hash, 1, "11")).isEqualTo(peers.get(1));
    assertThat(owner(peers, hash, 1, "18000000000000000001")).isEqualTo("10");
  }

  @Test
  void theLaterPeerTakesAPointThatTwoShare() {
    Ring ring = new Ring(List.of("a", "b"), new RingHash("constant", bytes -> 7), 5);

    assertThat(walk(ring, bytes("key"))).containsExactly(1);
  }

  @ParameterizedTest
  @ValueSource(ints = {2, 3, 5, 10, 30, 100})
  void noNodeOwnsOverATenthMoreThanTheMean(int size) {
    for (String pattern :
        List.of(
            "http://127.0.0.1:70%02d",
            "http://10.0.3.%d:7001", "https://shop-%d.shop.default.svc:7001")) {
      List<String> peers = IntStream.range(0, size).mapToObj(pattern::formatted).toList();
      double[] shares = new Ring(peers, RingHash.XXH3, DEFAULT_REPLICAS).shares();

      assertThat(Arrays.stream(shares).max().orElseThrow() * size).isBetween(1.0, 1.10);
    }
  }

  @Test
  void realKeysFallAsTheSharesSay() {
    Ring ring = new Ring(peers(10), RingHash.XXH3, DEFAULT_REPLICAS);
    double[] seen = new double[10];
    IntStream.range(0, 500_000).forEach(i -> seen[ring.owner(bytes("key-" + i))] += 1 / 500_000.0);

    assertThat(seen).containsExactly(ring.shares(), within(0.002));
  }

  @Test
  void aHashThatCannotBeUsedIsNamed() {
    assertThatThrownBy(() -> RingHash.named("java.lang.String", getClass().getClassLoader()))
        .isInstanceOf(CacheException.class)
        .hasMessageContainingAll(
            "herdless.ring.hash", "java.lang.String", "ToLongFunction<byte[]>");
  }

  @Property(seed = "11", tries = 200)
  void theOrderOfTheListDoesNotMatter(
      @ForAll @IntRange(min = 1, max = 12) int size, @ForAll long seed, @ForAll String key) {
    List<String> shuffled = new ArrayList<>(peers(size));
    Collections.shuffle(shuffled, new Random(seed));

    assertThat(owner(shuffled, RingHash.XXH3, 50, key))
        .isEqualTo(owner(peers(size), RingHash.XXH3, 50, key));
  }

  @Property(seed = "12", tries = 200)
  void aWalkNamesWhoWouldOwnTheKeyAsEachOwnerLeaves(
      @ForAll @IntRange(min = 1, max = 8) int size, @ForAll String key) {
    List<String> peers = peers(size);
    List<String> remaining = new ArrayList<>(peers);

    for (int place : walk(new Ring(peers, RingHash.XXH3, 50), bytes(key))) {
      assertThat(peers.get(place)).isEqualTo(owner(remaining, RingHash.XXH3, 50, key));
      remaining.remove(peers.get(place));
    }
    assertThat(remaining).isEmpty();
  }

  private static List<String> peers(int size) {
    return IntStream.range(0, size).mapToObj(i -> "http://127.0.0.1:" + (7000 + i)).toList();
  }

  private static String owner(List<String> peers, RingHash hash, int replicas, String key) {
    return peers.get(new Ring(peers, hash, replicas).owner(bytes(key)));
  }

  private static List<Integer> walk(Ring ring, byte[] key) {
    List<Integer> places = new ArrayList<>();
    ring.walk(key).forEachRemaining((IntConsumer) places::add);
    return places;
  }

  private static byte[] bytes(String text) {
    return text.getBytes(UTF_8);
  }
}
