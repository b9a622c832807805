package io.herdless.internal.codec;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.protobuf.Struct;
import io.herdless.internal.codec.Samples.Bag;
import io.herdless.internal.codec.Samples.Box;
import io.herdless.internal.codec.Samples.Color;
import java.io.Serializable;
import java.time.LocalDate;
import java.time.Period;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.LinkedHashSet;
import java.util.LinkedList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.UUID;
import java.util.function.Function;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.cache.interceptor.SimpleKey;

@SuppressWarnings("JdkObsolete")
class KeyFormatTest {
  private static final KeyFormat<Object> KEYS = Samples.anyKeys();
  private static final KeyFormat<String> STRINGS = Samples.formats().keys(String.class, null);

  @Provide
  Arbitrary<String> strings() {
    return Arbitraries.strings()
        .withChars(
            'a', '?', '\0', '\u007f', '\u0080', '\u07ff', '\u0800', '\ud7ff', '\ud800', '\udbff',
            '\udc00', '\udfff', '\ufffd', '\uffff')
        .ofMaxLength(6);
  }

  @Property(seed = "1", tries = 1000)
  void everyStringComesBack(@ForAll("strings") String text) {
    byte[] bytes = Samples.bytes(STRINGS, text);

    assertThat(STRINGS.idOfBytes(bytes)).isEqualTo(text);
    assertThat(Wtf8.length(text)).isEqualTo(bytes.length);
    if (UTF_8.newEncoder().canEncode(text)) {
      assertThat(bytes).isEqualTo(text.getBytes(UTF_8));
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "80",
        "c080",
        "e08080",
        "f08d a080",
        "eda080 edb080",
        "f4908080",
        "e282",
        "e228a1",
        "f8",
        "ff"
      })
  void malformedTextIsNoKey(String hex) {
    assertNoKey(STRINGS, HexFormat.of().parseHex(hex.replace(" ", "")));
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "01", "+1", "-0", " 1", "１", "9223372036854775808"})
  void aNumberHasOneSpelling(String text) {
    assertNoKey(Samples.formats().keys(Long.class, null), text.getBytes(UTF_8));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "ff",
        "ff00",
        "ff010161",
        "ff058200",
        "ff0202",
        "ff050200",
        "ff3300",
        "ff310205040502",
        "ff310205020502",
        "ff2608aced000574000161"
      })
  void aTaggedKeyHasOneSpelling(String hex) {
    assertNoKey(KEYS, HexFormat.of().parseHex(hex));
  }

  private static void assertNoKey(KeyFormat<?> keys, byte[] bytes) {
    Object id = keys.idOfBytes(bytes);
    assertThat(keys.bytes(id)).isEqualTo(bytes);
    assertThatThrownBy(() -> keys.key(id)).isInstanceOf(CodecException.class);
  }

  @Test
  void simpleKeysAreTheirOwnIdsAndStayDistinct() {
    List<Object> keys = List.of(1, 1L, "1", '1', (short) 1, (byte) 1, 1f, 1d, true, new UUID(0, 1));

    assertThat(keys).allSatisfy(key -> assertThat(KEYS.id(key)).isSameAs(key));
    assertThat(keys.stream().map(key -> new Blob(Samples.bytes(KEYS, key))))
        .doesNotHaveDuplicates();
  }

  /** The same {@code shape} gives equal keys, whatever classes and instances {@code form} picks. */
  private static Object key(Random shape, Random form, int depth, Map<Object, Object> pool) {
    int kind = shape.nextInt(depth == 0 ? 5 : 11);
    List<Object> parts = new ArrayList<>();
    for (int i = kind < 5 ? 0 : shape.nextInt(3); i > 0; i--) {
      parts.add(key(shape, form, depth - 1, pool));
    }
    int n = shape.nextInt(2);
    Object key =
        switch (kind) {
          case 0 -> n == 0 ? "RED" : String.valueOf(1000);
          case 1 -> 1000 + n;
          case 2 -> 1000L + n;
          case 3 -> n == 0 ? Color.RED : Color.GREEN;
          case 4 -> n == 0 ? LocalDate.ofEpochDay(1) : Period.ofDays(1);
          case 5 ->
              List.of(
                      parts,
                      new LinkedList<>(parts),
                      List.copyOf(parts),
                      Collections.unmodifiableList(parts),
                      parts.subList(0, parts.size()))
                  .get(form.nextInt(5));
          case 6 -> {
            Collections.shuffle(parts, form);
            yield form.nextBoolean() ? Set.copyOf(parts) : new LinkedHashSet<>(parts);
          }
          case 7 ->
              form.nextBoolean() ? Map.of(1, parts, 2, n) : new TreeMap<>(Map.of(1, parts, 2, n));
          case 8 -> new Box(parts);
          case 9 -> new SimpleKey(parts.toArray());
          default -> new Bag(parts.toArray());
        };
    return form.nextBoolean() ? key : pool.computeIfAbsent(key, first -> first);
  }

  private static Object key(long shape, long form) {
    return key(new Random(shape), new Random(form), 3, new HashMap<>());
  }

  @Property(seed = "2", tries = 400)
  void equalKeysHaveEqualBytes(@ForAll long shape, @ForAll long form) {
    Object one = key(shape, form);
    Object other = key(shape, form * 31 + 1);
    assertThat(one).isEqualTo(other);

    assertThat(KEYS.id(one)).isEqualTo(KEYS.id(other));
    assertThat(KEYS.key(KEYS.id(one))).isEqualTo(other);
  }

  @Property(seed = "3", tries = 10)
  void distinctKeysHaveDistinctBytes(@ForAll long seed) {
    Map<Object, Object> byId = new HashMap<>();
    new Random(seed)
        .longs(100)
        .mapToObj(shape -> key(shape, 0))
        .forEach(key -> assertThat(byId.computeIfAbsent(KEYS.id(key), id -> key)).isEqualTo(key));
  }

  @Test
  void sharingAnInstanceMakesNoDifference() {
    String a = "a";
    String copy = String.valueOf(a.toCharArray());
    byte[] array = {1};

    assertThat(KEYS.id(new SimpleKey(a, a))).isEqualTo(KEYS.id(new SimpleKey(a, copy)));
    assertThat(KEYS.id(new Bag(a, a, array, array)))
        .isEqualTo(KEYS.id(new Bag(a, copy, array, array.clone())));
    assertThat(KEYS.id(new Pair(a, a))).isEqualTo(KEYS.id(new Pair(a, copy)));
  }

  private record Pair(String left, String right) {}

  private static final class Route implements Serializable {
    private static final long serialVersionUID = 1;
    final LinkedList<String> stops = new LinkedList<>();
    final Route self = this;

    Route(String... stops) {
      Collections.addAll(this.stops, stops);
    }
  }

  @Test
  void aKeyWithoutEqualsIsComparedByItsBytesEvenWithConcreteCollections() {
    KeyFormat<Route> keys = Samples.formats().keys(Route.class, null);
    Object id = keys.id(new Route("a", "a"));

    assertThat(id)
        .isEqualTo(keys.id(new Route("a", Character.toString(97))))
        .isNotEqualTo(keys.id(new Route("a")));
    Route copy = keys.key(id);
    assertThat(copy.stops).containsExactly("a", "a");
    assertThat(copy.self).isSameAs(copy);
  }

  private static final class Forgetful implements Serializable {
    private static final long serialVersionUID = 1;
    final transient int tenant;

    Forgetful(int tenant) {
      this.tenant = tenant;
    }

    @Override
    public boolean equals(Object other) {
      return other instanceof Forgetful that && tenant == that.tenant;
    }

    @Override
    public int hashCode() {
      return tenant;
    }
  }

  @Test
  void aTransientFieldThatEqualsReadsIsInTheBytes() {
    KeyFormat<Object> keys = Samples.formats("io.herdless.**").keys(Object.class, null);
    for (Function<Forgetful, Object> around :
        List.<Function<Forgetful, Object>>of(key -> key, List::of, Bag::new)) {
      Object id = keys.id(around.apply(new Forgetful(1)));

      assertThat(id)
          .isEqualTo(keys.id(around.apply(new Forgetful(1))))
          .isNotEqualTo(keys.id(around.apply(new Forgetful(2))));
      assertThat(keys.key(id)).isEqualTo(around.apply(new Forgetful(1)));
    }
  }

  @Test
  void messageKeysDoNotDependOnTheOrderOfMapEntries() {
    KeyFormat<Struct> keys = Samples.formats().keys(Struct.class, null);

    assertThat(keys.id(Samples.struct("a", "b"))).isEqualTo(keys.id(Samples.struct("b", "a")));
  }

  @Test
  void changingAPassedOrReturnedKeyChangesNoId() {
    KeyFormat<byte[]> keys = Samples.formats().keys(byte[].class, null);
    byte[] key = {1};
    Object id = keys.id(key);
    key[0] = 2;
    keys.key(id)[0] = 3;

    assertThat(id).isEqualTo(keys.id(new byte[] {1}));
  }

  @Test
  void whatCannotBeEncodedIsNamed() {
    assertThatThrownBy(() -> KEYS.id(new Bag(new Object())))
        .isInstanceOf(CodecException.class)
        .hasMessageContainingAll("'things'", "java.lang.Object, at Samples$Bag.items[0],", "Codec");
    List<Object> loop = new ArrayList<>();
    loop.add(loop);
    assertThatThrownBy(() -> KEYS.id(loop)).hasMessageContaining("contains itself");
  }
}
