package io.herdless.internal.codec;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.LinkedList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** Small inputs that would cost a decoder without limits its stack, its heap or years. */
@Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
@SuppressWarnings("JdkObsolete")
class DecodingLimitsTest {
  private final ValueFormat<Object> values = Samples.anyValues();

  private void assertRefused(Held held, String reason) {
    assertThatThrownBy(() -> values.read(held))
        .isInstanceOf(CodecException.class)
        .hasMessageContaining(reason);
  }

  private void assertStreamRefused(Object object, String reason) {
    assertRefused(Samples.fromPeer(Samples.serialize(object)), reason);
  }

  private static Held hex(String hex) {
    return Held.ofBytes(HexFormat.of().parseHex(hex));
  }

  @Test
  void depthIsLimited() {
    assertRefused(hex("ff" + "3001".repeat(100_000) + "00"), "more than 10000 deep");
    // An array of one array, over and over, whose class is a back reference after the first.
    String array = HexFormat.of().formatHex(Samples.serialize(new Object[1]));
    String stream =
        array.substring(0, array.length() - 2) + "7571007e000000000001".repeat(20_000) + "70";
    assertRefused(Samples.fromPeer(HexFormat.of().parseHex(stream)), "more than 10000 deep");
  }

  @Test
  void lengthsAreTiedToTheInput() {
    assertRefused(hex("ff30ffffffff07"), "runs past their end");
    assertRefused(hex("ff0bffffffff07"), "runs past their end");
    for (Object empty : List.of(new long[0], new Object[0])) {
      byte[] stream = Samples.serialize(empty);
      ByteBuffer.wrap(stream).putInt(stream.length - 4, Integer.MAX_VALUE - 8);
      assertRefused(Samples.fromPeer(stream), "arrays are too long");
    }
    assertStreamRefused(Collections.nCopies(Integer.MAX_VALUE, 1), "is not allowed");
  }

  @Test
  void setsThatShareTheirMembersAreRefused() {
    Set<Object> root = new HashSet<>();
    Set<Object> left = root;
    Set<Object> right = new HashSet<>();
    for (int i = 0; i < 60; i++) {
      Set<Object> one = new HashSet<>(Set.of("x"));
      Set<Object> other = new HashSet<>();
      Collections.addAll(left, one, other);
      Collections.addAll(right, one, other);
      left = one;
      right = other;
    }

    assertStreamRefused(root, "too many references");
    assertThatThrownBy(() -> values.hold(root)).hasMessageContaining("too many references");
  }

  @Test
  void listsThatShareUnfinishedListsAreRefused() {
    List<Object> root = new LinkedList<>();
    List<Object> outer = root;
    Set<Object> set = new HashSet<>();
    for (int i = 0; i < 60; i++) {
      List<Object> inner = new LinkedList<>();
      if (i == 59) {
        set.add(inner);
      }
      Collections.addAll(inner, outer, outer);
      outer.add(inner);
      outer = inner;
    }
    outer.add(set);

    assertStreamRefused(root, "too many references");
  }

  @Test
  void hashingAListThatContainsItselfIsRefused() {
    List<Object> loop = new ArrayList<>();
    Set<Object> set = new HashSet<>(List.of(loop));
    loop.add(loop);

    assertStreamRefused(set, "contains itself");
  }

  @Test
  void mapsAsKeysOfMapsAreLimited() {
    String nested = "3802".repeat(60) + "00" + "00".repeat(60);
    assertRefused(hex("ff3702" + nested + nested), "keys of maps");

    Map<Object, Object> map = new HashMap<>();
    for (int i = 0; i < 60; i++) {
      map = Collections.singletonMap(map, null);
    }
    assertStreamRefused(map, "too many references");
  }

  @Test
  void largeAndMuchSharedValuesPass() {
    List<Integer> shared = new ArrayList<>(IntStream.range(0, 1000).boxed().toList());
    List<Object> value = new ArrayList<>();
    for (int i = 0; i < 1000; i++) {
      value.add(
          new Samples.Bag(
              shared,
              new HashMap<>(Map.of(i, i)),
              Collections.synchronizedList(new ArrayList<>())));
    }
    value.add(new Samples.Bag((Object) new byte[1 << 20]));

    assertThat(value.equals(values.read(values.hold(value)))).isTrue();
  }
}
