package io.herdless.internal.codec;

import static org.assertj.core.api.Assertions.assertThat;

import io.herdless.internal.codec.format.Formats;
import io.herdless.internal.codec.types.AllowList;
import io.herdless.internal.codec.types.OwnPackages;
import java.time.Duration;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.Set;
import java.util.TreeSet;
import java.util.UUID;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** Fuzz targets for keys and values from a peer. Each throws if the decoder misbehaves. */
public final class CodecFuzzing {
  private static final Formats FORMATS =
      new Formats(
          "fuzz",
          CodecFuzzing.class.getClassLoader(),
          new AllowList(
              List.of(), OwnPackages.NONE.with(List.of("io.herdless.internal.codec")), true));
  private static final List<Class<?>> TYPES =
      List.of(Object.class, String.class, Long.class, Double.class, UUID.class, Sample.class);
  private static final List<KeyFormat<?>> KEYS =
      TYPES.stream().<KeyFormat<?>>map(type -> FORMATS.keys(type, null)).toList();
  private static final List<ValueFormat<?>> VALUES =
      TYPES.stream().<ValueFormat<?>>map(type -> FORMATS.values(type, null, true)).toList();

  record Sample(String name, int number, List<Object> parts) {}

  /** As a value it needs a stand-in of most kinds. */
  static final class Plain {
    final int number = 1;
    final Set<Object> set = new HashSet<>(Set.of(OptionalInt.of(1)));
    final Map<Object, Object> map =
        new HashMap<>(Map.of("self", new Sample("a", 1, List.of(this))));
  }

  private CodecFuzzing() {}

  /** Valid encodings, from which the fuzzer gets further than from nothing. */
  public static List<byte[]> samples() {
    ValueFormat<Object> untyped = FORMATS.values(Object.class, null, true);
    KeyFormat<Object> keys = FORMATS.keys(Object.class, null);
    return Stream.of(
            "text",
            7L,
            List.of(1, Set.of("a"), Map.of(2, 3.0)),
            new Sample("a", 1, List.of(Duration.ZERO)),
            new ArrayList<>(List.of(new BitSet())),
            new Plain(),
            new TreeSet<>(List.of(1, 2)).descendingSet())
        .flatMap(sample -> Stream.of(untyped.hold(sample).bytes(), keys.bytes(keys.id(sample))))
        .toList();
  }

  /** Any bytes have an id that gives them back, and decode to a key or are refused. */
  public static void keys(byte[] input) {
    for (KeyFormat<?> format : KEYS) {
      Object id = format.idOfBytes(input.clone());
      assertThat(format.bytes(id)).isEqualTo(input);
      decodesOrIsRefused(() -> format.key(id));
    }
  }

  public static void values(byte[] input) {
    VALUES.forEach(format -> decodesOrIsRefused(() -> format.read(Held.ofBytes(input))));
  }

  private static void decodesOrIsRefused(Supplier<Object> decoder) {
    try {
      assertThat(decoder.get() != null).isTrue();
    } catch (CodecException refused) {
      assertThat(refused).hasMessageContaining("fuzz");
    }
  }
}
