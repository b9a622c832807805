package io.herdless.internal.codec;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import com.google.protobuf.Timestamp;
import io.herdless.internal.codec.Samples.Color;
import io.herdless.internal.codec.Samples.Point;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Date;
import java.util.HashMap;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.LinkedList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.springframework.cache.interceptor.SimpleKey;

/** Bytes and names that other versions and other languages rely on. None of them may change. */
@SuppressWarnings({"JavaUtilDate", "JdkObsolete"})
class WireFormatTest {
  private static String hex(byte[] bytes) {
    return HexFormat.of().formatHex(bytes);
  }

  private static String ascii(String text) {
    return hex(text.getBytes(US_ASCII));
  }

  private static String sized(String text) {
    return HexFormat.of().toHexDigits((byte) text.length()) + ascii(text);
  }

  static Stream<Arguments> declared() {
    return Stream.of(
        arguments(String.class, "aé€😀", "string", "61c3a9e282acf09f9880"),
        arguments(String.class, "\udc00\ud800", "string", "edb080eda080"),
        arguments(byte[].class, new byte[] {0, -1}, "bytes", "00ff"),
        arguments(Boolean.class, true, "boolean", ascii("true")),
        arguments(Character.class, 'é', "char", "c3a9"),
        arguments(Byte.class, (byte) -1, "int8", ascii("-1")),
        arguments(Short.class, (short) 7, "int16", ascii("7")),
        arguments(int.class, 42, "int32", ascii("42")),
        arguments(Long.class, -42L, "int64", ascii("-42")),
        arguments(Float.class, 1f, "float32", "3f800000"),
        arguments(Double.class, 1d, "float64", "3ff0000000000000"),
        arguments(
            UUID.class, new UUID(10, 11), "uuid", ascii("00000000-0000-000a-0000-00000000000b")),
        arguments(
            TimeUnit.class, TimeUnit.DAYS, "enum:java.util.concurrent.TimeUnit", ascii("DAYS")),
        arguments(
            Timestamp.class,
            Timestamp.newBuilder().setSeconds(300).build(),
            "protobuf:com.google.protobuf.Timestamp",
            "08ac02"),
        arguments(
            Point.class,
            new Point(1, -1),
            "tagged1:" + Point.class.getName() + ":efa04d26",
            "ff210005020501"),
        arguments(Object.class, "a", "tagged1:java.lang.Object", "61"));
  }

  @ParameterizedTest
  @MethodSource("declared")
  <T> void declaredTypesHaveTheirPlainForm(Class<T> type, T sample, String name, String bytes) {
    KeyFormat<T> keys = Samples.formats().keys(type, null);
    ValueFormat<T> values = Samples.formats().values(type, null, true);

    assertThat(List.of(keys.name(), values.name())).containsOnly(name);
    assertThat(hex(Samples.bytes(keys, sample))).isEqualTo(bytes);
    assertThat(hex(values.hold(sample).bytes())).isEqualTo(bytes);
  }

  private static final String POINT = "2101" + sized(Point.class.getName()) + "91f8cee8";

  static Stream<Arguments> taggedKeys() {
    LocalDateTime time = LocalDateTime.of(1970, 1, 2, 0, 0, 0, 2);
    return Stream.of(
        arguments(true, "0201"),
        arguments((byte) -1, "03ff"),
        arguments((short) 1, "0402"),
        arguments(-1, "0501"),
        arguments(64L, "068001"),
        arguments('a', "0761"),
        arguments(1f, "083f800000"),
        arguments(1d, "093ff0000000000000"),
        arguments(new UUID(1, 2), "0a00000000000000010000000000000002"),
        arguments(new byte[] {9}, "0b0109"),
        arguments(BigInteger.valueOf(256), "0c020100"),
        arguments(new BigDecimal("1.5"), "0d010f02"),
        arguments(new Date(1), "0e02"),
        arguments(Instant.ofEpochSecond(1, 2), "100204"),
        arguments(Duration.ofSeconds(1, 2), "110204"),
        arguments(time.toLocalDate(), "1202"),
        arguments(time.toLocalTime(), "1304"),
        arguments(time, "140204"),
        arguments(time.atOffset(ZoneOffset.ofTotalSeconds(3)), "15020406"),
        arguments(time.atZone(ZoneId.of("UTC")), "16020400" + sized("UTC")),
        arguments(Color.GREEN, "2001" + sized(Color.class.getName()) + sized("GREEN")),
        arguments(new Point(1, 2), POINT + "05020504"),
        arguments(
            Timestamp.getDefaultInstance(), "2201" + sized("com.google.protobuf.Timestamp") + "00"),
        arguments(new Long[] {1L}, "2301" + sized("[Ljava.lang.Long;") + "010602"),
        arguments(Optional.empty(), "2400"),
        arguments(new SimpleKey("a", 1), "25020101610502"),
        arguments(
            new int[] {1}, "261faced0005757200025b494dba602676eab2a502000078700000000100000001"),
        arguments(Arrays.asList("a", null), "300201016100"),
        arguments(Set.of(2, 1), "310205020504"),
        arguments(Map.of(2, true, 1, false), "32040502020005040201"));
  }

  @ParameterizedTest
  @MethodSource("taggedKeys")
  void untypedKeysAreTagged(Object key, String node) {
    assertThat(hex(Samples.bytes(Samples.anyKeys(), key))).isEqualTo("ff" + node);
  }

  static Stream<Arguments> taggedValues() {
    return Stream.of(
        arguments(new ArrayList<>(), "3000"),
        arguments(new LinkedHashSet<>(List.of(2, 1)), "310205040502"),
        arguments(new LinkedHashMap<>(), "3200"),
        arguments(new LinkedList<>(), "3300"),
        arguments(
            List.of(new Point(0, 0), new Point(1, 1)),
            "3402" + POINT + "05000500" + "210205020502"),
        arguments(Set.of(), "3500"),
        arguments(Map.of(), "3600"),
        arguments(new HashSet<>(), "3700"),
        arguments(new HashMap<>(), "3800"));
  }

  @ParameterizedTest
  @MethodSource("taggedValues")
  void valuesKeepTheirKindOfCollection(Object value, String node) {
    assertThat(hex(Samples.anyValues().hold(value).bytes())).isEqualTo("ff" + node);
  }

  @Test
  void aNodeInsideJavaSerializationHasAFixedClass() {
    assertThat(hex(Samples.serialize(new Embedded(new byte[0]))))
        .startsWith(
            "aced00057372"
                + "00"
                + sized("io.herdless.internal.codec.Embedded")
                + "0000000000000001"
                + "020001"
                + "5b00"
                + sized("node"));
  }
}
