package io.herdless.internal.codec;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.Timestamp;
import io.herdless.Codec;
import io.herdless.internal.codec.Samples.Bag;
import io.herdless.internal.codec.Samples.Box;
import io.herdless.internal.codec.Samples.Color;
import io.herdless.internal.codec.Samples.Order;
import io.herdless.internal.codec.Samples.Point;
import io.herdless.internal.codec.types.JdkTypes;
import java.lang.reflect.Modifier;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalTime;
import java.time.Period;
import java.time.YearMonth;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Date;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Hashtable;
import java.util.LinkedList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.springframework.cache.interceptor.SimpleKey;

/** What holds for every encoding, with its type declared and in an untyped cache. */
@SuppressWarnings({"JavaUtilDate", "JdkObsolete"})
class FormatContractTest {
  private record Secret(String name, Date none) {}

  record Case<T>(Class<T> type, Codec<T> codec, T sample, boolean immutable) {
    KeyFormat<T> keys() {
      return Samples.formats(Bag.class.getName()).keys(type, codec);
    }

    ValueFormat<T> values(boolean byValue) {
      return Samples.formats(Bag.class.getName()).values(type, codec, byValue);
    }
  }

  static Stream<Case<?>> cases() {
    Instant instant = Instant.ofEpochSecond(1_700_000_000, 5);
    ZoneId paris = ZoneId.of("Europe/Paris");
    Stream<Object> immutable =
        Stream.of(
            "",
            "a?b",
            "\0\n/%2F",
            "é€😀\ufffd",
            "\ud800",
            "x\udc00\ud800?",
            true,
            'é',
            '\ud800',
            (byte) -1,
            (short) 300,
            Integer.MIN_VALUE,
            Long.MAX_VALUE,
            -0.0f,
            Double.NaN,
            new UUID(-1, 2),
            Color.RED,
            Color.GREEN,
            TimeUnit.DAYS,
            BigInteger.TEN.pow(40),
            new BigDecimal("1.50"),
            instant,
            Duration.ofMillis(-1),
            LocalDate.of(2024, 2, 29),
            LocalTime.NOON,
            instant.atZone(paris),
            instant.atZone(paris).toLocalDateTime(),
            instant.atOffset(ZoneOffset.ofHours(2)),
            Period.ofDays(3),
            YearMonth.of(2020, 1),
            paris,
            Locale.CANADA,
            Timestamp.newBuilder().setSeconds(9).build(),
            Samples.struct("b", "a"),
            new Point(1, -2),
            new Secret("s", null),
            new Order("o", List.of(new Point(1, 2)), BigDecimal.ONE, Optional.of(Color.RED)),
            List.of(1, "a"),
            Set.of(1, 2, 3),
            Map.of("k", new Point(0, 0)));
    Stream<Object> mutable =
        Stream.of(
            new byte[] {0, -1},
            new int[] {1, 2},
            new String[] {"a", null},
            new Date(5),
            new java.sql.Timestamp(5),
            new Box(new ArrayList<>(List.of(1))),
            new Box(new Date(1)),
            new ArrayList<>(Arrays.asList(null, List.of(new Point(1, 1)))),
            new LinkedList<>(List.of(1)),
            Arrays.asList(new Point(1, 1), null),
            new HashSet<>(Set.of("a")),
            new TreeSet<>(Set.of(2, 1)),
            new HashMap<>(Map.of(1, 2)),
            new TreeMap<>(Map.of("a", new Point(1, 2))),
            new ConcurrentHashMap<>(Map.of(1, 2)),
            EnumSet.of(Color.RED),
            new EnumMap<>(Map.of(Color.RED, 1)),
            new Hashtable<>(Map.of(1, 2)),
            new CopyOnWriteArrayList<>(List.of(1)),
            Collections.unmodifiableList(new ArrayList<>(List.of(1, 2)).subList(0, 1)),
            Collections.synchronizedMap(new HashMap<>(Map.of(1, 2))),
            List.of(new Bag(1), new Bag(2)),
            new Bag(
                new Point(1, 2),
                Samples.struct("a"),
                List.of(Period.ZERO, Samples.struct("b")),
                Color.RED,
                new SimpleKey(1, 2)),
            new SimpleKey("a", 1L, null, new Point(1, 2)),
            SimpleKey.EMPTY);
    return Stream.of(
            immutable.flatMap(sample -> typedAndNot(sample, true)),
            mutable.flatMap(sample -> typedAndNot(sample, false)),
            Stream.<Case<?>>of(new Case<>(String.class, new Samples.Reversing(), "abc", true)))
        .flatMap(cases -> cases);
  }

  private static Stream<Case<?>> typedAndNot(Object sample, boolean immutable) {
    Class<?> type = sample instanceof Enum<?> e ? e.getDeclaringClass() : sample.getClass();
    if (!Modifier.isPublic(type.getModifiers()) && JdkTypes.isJdk(type)) {
      type =
          Stream.of(List.class, Set.class, Map.class, ZoneId.class)
              .filter(face -> face.isInstance(sample))
              .findFirst()
              .orElseThrow();
    }
    return Stream.of(of(type, sample, immutable), of(Object.class, sample, immutable));
  }

  private static <T> Case<T> of(Class<T> type, Object sample, boolean immutable) {
    return new Case<>(type, null, type.cast(sample), immutable);
  }

  @ParameterizedTest
  @MethodSource("cases")
  <T> void aKeyIsTheSameOnAnotherNode(Case<T> c) {
    KeyFormat<T> here = c.keys();
    KeyFormat<T> there = c.keys();
    Object id = here.id(c.sample());
    Object remoteId = there.idOfBytes(here.bytes(id).clone());

    assertThat(there.name()).isEqualTo(here.name());
    assertThat(remoteId).isEqualTo(id).hasSameHashCodeAs(id);
    assertThat(there.key(remoteId)).isEqualTo(c.sample());
    assertThat(there.bytes(remoteId)).isEqualTo(here.bytes(id));
    // A declared Hashtable is serialized, capacity and all.
    if (c.type() != Hashtable.class) {
      assertThat(there.id(there.key(remoteId))).isEqualTo(id);
    }
  }

  @ParameterizedTest
  @MethodSource("cases")
  <T> void aValueIsTheSameOnAnotherNodeAndSharedOnlyIfImmutable(Case<T> c) {
    ValueFormat<T> here = c.values(true);
    ValueFormat<T> there = c.values(true);
    Held held = here.hold(c.sample());
    Held received = Held.ofBytes(held.bytes().clone());
    Held mirrored = there.hold(received, there.read(received));

    assertThat(held.length()).isEqualTo(held.bytes().length);
    assertThat(mirrored.bytes()).isEqualTo(held.bytes());
    for (Held each : List.of(held, mirrored)) {
      T first = here.read(each);
      assertThat(first).isEqualTo(c.sample());
      if (c.immutable()) {
        assertThat(here.read(each)).isSameAs(first);
      } else {
        assertThat(first).hasSameClassAs(c.sample()).isNotSameAs(c.sample());
        assertThat(here.read(each)).isNotSameAs(first);
      }
    }
  }

  @ParameterizedTest
  @MethodSource("cases")
  <T> void storeByReferenceKeepsTheVeryObjectBesideItsBytes(Case<T> c) {
    ValueFormat<T> values = c.values(false);
    Held held = values.hold(c.sample());

    assertThat(values.read(held)).isSameAs(c.sample());
    assertThat(values.read(Held.ofBytes(held.bytes()))).isEqualTo(c.sample());
  }

  @Property(seed = "7", tries = 40)
  void damagedBytesGiveAnObjectOrACodecException(@ForAll long seed) {
    Random random = new Random(seed);
    DAMAGE.forEach(damage -> damage.accept(random));
  }

  private static final List<Consumer<Random>> DAMAGE = cases().map(c -> damageTo(c)).toList();

  private static <T> Consumer<Random> damageTo(Case<T> c) {
    KeyFormat<T> keys = c.keys();
    ValueFormat<T> values = c.values(true);
    byte[] key = Samples.bytes(keys, c.sample());
    byte[] value = values.hold(c.sample()).bytes();
    return random -> {
      byte[] damaged = damage(key, random);
      Object id = keys.idOfBytes(damaged.clone());
      assertThat(keys.bytes(id)).isEqualTo(damaged);
      decodesOrIsRefused(c.type(), () -> keys.key(id));
      decodesOrIsRefused(c.type(), () -> values.read(Held.ofBytes(damage(value, random))));
    };
  }

  private static void decodesOrIsRefused(Class<?> type, Supplier<?> decode) {
    try {
      assertThat(type.isInstance(decode.get())).isTrue();
    } catch (CodecException e) {
      assertThat(e.getMessage()).startsWith("Cache 'things' cannot decode").doesNotContain("\n");
    }
  }

  private static byte[] damage(byte[] bytes, Random random) {
    byte[] damaged =
        Arrays.copyOf(
            bytes, random.nextInt(4) == 0 ? random.nextInt(bytes.length + 9) : bytes.length);
    if (random.nextInt(10) == 0) {
      random.nextBytes(damaged);
    }
    for (int i = random.nextInt(3); i >= 0 && damaged.length > 0; i--) {
      damaged[random.nextInt(damaged.length)] = (byte) random.nextInt(256);
    }
    return damaged;
  }
}
