package io.herdless.internal.codec;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.protobuf.ListValue;
import com.google.protobuf.Timestamp;
import com.google.protobuf.Value;
import io.herdless.Codec;
import io.herdless.internal.codec.Samples.Bag;
import io.herdless.internal.codec.Samples.Box;
import io.herdless.internal.codec.Samples.Order;
import io.herdless.internal.codec.Samples.Point;
import io.herdless.internal.codec.copy.Template;
import io.herdless.internal.codec.format.Formats;
import io.herdless.internal.codec.types.AllowList;
import java.lang.management.ManagementFactory;
import java.lang.reflect.Proxy;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.time.Instant;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.openjdk.jol.info.GraphLayout;

class ValueFormatTest {
  static final class Basket {
    final List<Basket> inner = new ArrayList<>();
    final Map<String, List<Integer>> counts = new LinkedHashMap<>();
    final Set<String> tags = new HashSet<>();
    int size;
  }

  @Test
  void copiesOfABeanShareNothingThatCanChangeAndKeepWhatWasShared() {
    ValueFormat<Basket> values =
        new Formats(
                "test",
                getClass().getClassLoader(),
                AllowList.strict(List.of(Basket.class.getName())))
            .values(Basket.class, null, true);
    Basket basket = new Basket();
    basket.inner.add(new Basket());
    basket.counts.put("a", new ArrayList<>(List.of(1)));
    Held held = values.hold(basket);

    Basket spoilt = values.read(held);
    spoilt.inner.get(0).size = 5;
    spoilt.counts.get("a").clear();
    spoilt.tags.add("x");

    assertThat(held.shared()).isInstanceOf(Template.class);
    assertThat(values.read(held)).usingRecursiveComparison().isEqualTo(basket);
    basket.inner.add(basket.inner.get(0));
    Basket twice = values.read(values.hold(basket));
    assertThat(twice.inner.get(0)).isSameAs(twice.inner.get(1));
  }

  private final ValueFormat<Object> values = Samples.anyValues();

  @Test
  void changingTheLoadedOrAReturnedValueChangesNothingHeld() {
    ValueFormat<byte[]> arrays = Samples.formats().values(byte[].class, null, true);
    byte[] array = {1};
    Held plain = arrays.hold(array);
    Held nested = values.hold(List.of(new Box(array)));
    array[0] = 2;
    arrays.read(plain)[0] = 3;
    firstArray(nested)[0] = 3;

    assertThat(arrays.read(plain)).containsExactly(1);
    assertThat(firstArray(nested)).containsExactly(1);
  }

  private byte[] firstArray(Held held) {
    return (byte[]) ((Box) ((List<?>) values.read(held)).get(0)).content();
  }

  @Test
  void viewsComeBackAsOrdinaryCollections() {
    Map<Integer, Point> map = new HashMap<>(Map.of(1, new Point(1, 2)));

    assertThat(values.read(values.hold(map.keySet()))).isEqualTo(Set.of(1));
    assertThat(values.read(values.hold(map.values()))).isEqualTo(List.of(new Point(1, 2)));
    assertThat(values.read(values.hold(Collections.nCopies(2, "a")))).isEqualTo(List.of("a", "a"));
  }

  @Test
  void sharedObjectsAndCyclesSurvive() {
    List<Object> children = new ArrayList<>();
    Bag parent = new Bag(children);
    IntStream.range(0, 100).forEach(i -> children.add(new Bag(parent)));

    List<?> copy = (List<?>) values.read(values.hold(children));

    Bag parentCopy = (Bag) ((Bag) copy.get(0)).items[0];
    assertThat(((Bag) copy.get(99)).items[0] == parentCopy).isTrue();
    assertThat(parentCopy.items[0] == copy).isTrue();
  }

  @Test
  @SuppressWarnings("unchecked")
  void aValueOfAnotherTypeIsRefused() {
    ValueFormat<?> longs = Samples.formats().values(Long.class, null, true);

    assertThatThrownBy(() -> ((ValueFormat<Object>) longs).hold("1"))
        .isInstanceOf(CodecException.class)
        .hasMessageContainingAll("'things'", "java.lang.String", "java.lang.Long");
    assertThatThrownBy(
            () ->
                Samples.formats()
                    .values(Number.class, null, true)
                    .read(Held.ofBytes(new byte[] {'a'})))
        .hasMessageContainingAll("java.lang.String", "java.lang.Number");
  }

  private static Codec<byte[]> codec(Function<byte[], byte[]> decode, boolean immutable) {
    return new Codec<>() {
      @Override
      public byte[] encode(byte[] object) {
        return object;
      }

      @Override
      public byte[] decode(byte[] bytes) {
        return decode.apply(bytes);
      }

      @Override
      public boolean isImmutable() {
        return immutable;
      }
    };
  }

  private static ValueFormat<byte[]> with(Codec<byte[]> codec) {
    return Samples.formats().values(byte[].class, codec, true);
  }

  @Test
  void aCodecSharesNoArrayWithTheCache() {
    ValueFormat<byte[]> format = with(codec(bytes -> bytes, false));
    byte[] value = {1};
    Held held = format.hold(value);
    value[0] = 2;
    format.read(held)[0] = 3;

    assertThat(format.read(held)).containsExactly(1);
  }

  @Test
  void aCodecThatSaysImmutableIsBelieved() {
    ValueFormat<byte[]> format = with(codec(bytes -> bytes, true));
    Held held = format.hold(new byte[1]);

    assertThat(format.read(held)).isSameAs(format.read(held));
  }

  @Test
  void aFailingCodecIsNamed() {
    IllegalStateException failure = new IllegalStateException("broken");
    Codec<byte[]> throwing =
        codec(
            bytes -> {
              throw failure;
            },
            false);

    assertThatThrownBy(() -> with(throwing).hold(new byte[1]))
        .isInstanceOf(CodecException.class)
        .hasMessageContainingAll("'things'", throwing.getClass().getName(), "broken")
        .hasCauseReference(failure);
    assertThatThrownBy(() -> with(codec(bytes -> null, false)).hold(new byte[1]))
        .isInstanceOf(CodecException.class)
        .hasMessageContaining("returned null");
  }

  @Test
  @SuppressWarnings("unchecked")
  void aCodecsNameHasNothingOfTheRun() {
    Object proxy =
        Proxy.newProxyInstance(
            getClass().getClassLoader(),
            new Class<?>[] {Codec.class},
            (self, method, args) -> false);

    assertThat(with(codec(bytes -> bytes, false)).name())
        .isEqualTo("codec:" + getClass().getName() + "$1:[B");
    assertThat(with((Codec<byte[]>) proxy).name()).isEqualTo("codec:io.herdless.Codec:[B");
  }

  @Test
  void aHitOnSimpleKeysAndImmutableValuesAllocatesNothing() {
    KeyFormat<Object> keys = Samples.anyKeys();
    Object[] samples = {"key", 1000L, 2.5, new UUID(1, 2)};
    Held[] held = {values.hold("value"), values.hold(new Point(1, 2))};
    var threads = (com.sun.management.ThreadMXBean) ManagementFactory.getThreadMXBean();
    Object[] sink = {keys.id(samples[2]), values.read(held[0])};

    long before = threads.getCurrentThreadAllocatedBytes();
    for (int i = 0; i < 20_000; i++) {
      sink[0] = keys.id(samples[i % samples.length]);
      sink[1] = values.read(held[i % held.length]);
    }

    assertThat(threads.getCurrentThreadAllocatedBytes() - before).isLessThan(20_000);
  }

  @Test
  void stringsAndBytesAreSizedExactly() {
    KeyFormat<Object> keys = Samples.anyKeys();
    for (Object sample :
        List.of("a", "é".repeat(99), "€".repeat(99), new byte[77], 1000L, 1000, new UUID(1, 2))) {
      Held held = values.hold(sample);
      Object id = keys.id(sample);

      assertThat(held.heapBytes()).isEqualTo(GraphLayout.parseInstance(held.pack()).totalSize());
      assertThat(keys.heapBytes(id)).isEqualTo(GraphLayout.parseInstance(id).totalSize());
    }
  }

  @Property(seed = "3")
  void aDeclaredNumberIsHeldBareAndSentAsItsText(@ForAll long wide, @ForAll int narrow) {
    assertHeldBare(Long.class, wide);
    assertHeldBare(Integer.class, narrow);
  }

  private static <T> void assertHeldBare(Class<T> type, T number) {
    ValueFormat<T> format = Samples.formats().values(type, null, true);
    Object packed = format.hold(number).pack();
    Held held = Held.unpack(packed);

    assertThat(packed).isSameAs(number).isSameAs(format.readPacked(packed));
    assertThat(held.bytes()).asString(UTF_8).isEqualTo(number.toString()).hasSize(held.length());
    assertThat(held.heapBytes()).isEqualTo(GraphLayout.parseInstance(number).totalSize());
  }

  static Stream<Function<Integer, Object>> immutables() {
    return Stream.of(
        i -> new Point(i, i),
        i ->
            new Order(
                "order" + i,
                List.of(new Point(i, 1), new Point(i, 2), new Point(i, 3)),
                BigDecimal.valueOf(i, 2),
                Optional.empty()),
        i -> BigInteger.TEN.pow(100 + i),
        i -> Instant.ofEpochSecond(i + 1).atZone(ZoneId.of("Europe/Paris")),
        i -> Map.of("a" + i, 1000L + i, "b", Set.of("x", "y", "z")),
        i -> IntStream.range(1000, 1100).boxed().toList(),
        i -> Timestamp.newBuilder().setSeconds(i).build(),
        i -> Samples.struct("a", "b", "c" + i),
        i ->
            ListValue.newBuilder()
                .addAllValues(Collections.nCopies(50, Value.newBuilder().setNumberValue(i).build()))
                .build());
  }

  /** The growth from one value to two leaves out what all values share, such as descriptors. */
  @ParameterizedTest
  @MethodSource("immutables")
  void sharedObjectsAreSizedClosely(Function<Integer, Object> sample) {
    Held first = values.hold(sample.apply(1));
    Held second = values.hold(sample.apply(2));
    long actual =
        GraphLayout.parseInstance(first, second).totalSize()
            - GraphLayout.parseInstance(first).totalSize();

    assertThat(second.shared()).isNotNull();
    assertThat((double) second.heapBytes() / actual).isBetween(0.9, 1.6);
  }
}
