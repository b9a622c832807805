package io.herdless.internal.codec.tagged;

import io.herdless.internal.codec.Sink;
import io.herdless.internal.codec.Source;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.OffsetDateTime;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.ZonedDateTime;
import java.util.Date;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.function.BiConsumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** A JDK type that is one node of the tagged form. A tag keeps its meaning for good. */
record Leaf<T>(int tag, Class<T> type, BiConsumer<Sink, T> writer, Function<Source, T> reader) {
  private static final List<Leaf<?>> ALL =
      List.of(
          new Leaf<>(0x01, String.class, Sink::text, Source::text),
          new Leaf<>(0x02, Boolean.class, (out, x) -> out.u8(x ? 1 : 0), in -> in.u8() != 0),
          new Leaf<>(0x03, Byte.class, (out, x) -> out.u8(x), in -> (byte) in.u8()),
          new Leaf<>(0x04, Short.class, (out, x) -> out.signed(x), in -> (short) in.signed()),
          new Leaf<>(0x05, Integer.class, (out, x) -> out.signed(x), Source::int32),
          new Leaf<>(0x06, Long.class, Sink::signed, Source::signed),
          new Leaf<>(
              0x07, Character.class, (out, x) -> out.unsigned(x), in -> (char) in.unsigned()),
          new Leaf<>(
              0x08,
              Float.class,
              (out, x) -> out.fixed(Float.floatToIntBits(x), 4),
              in -> Float.intBitsToFloat((int) in.fixed(4))),
          new Leaf<>(
              0x09,
              Double.class,
              (out, x) -> out.fixed(Double.doubleToLongBits(x), 8),
              in -> Double.longBitsToDouble(in.fixed(8))),
          new Leaf<>(
              0x0A,
              UUID.class,
              (out, x) ->
                  out.fixed(x.getMostSignificantBits(), 8).fixed(x.getLeastSignificantBits(), 8),
              in -> new UUID(in.fixed(8), in.fixed(8))),
          new Leaf<>(0x0B, byte[].class, Sink::sized, Source::sized),
          new Leaf<>(
              0x0C,
              BigInteger.class,
              (out, x) -> out.sized(x.toByteArray()),
              in -> new BigInteger(in.sized())),
          new Leaf<>(
              0x0D,
              BigDecimal.class,
              (out, x) -> out.sized(x.unscaledValue().toByteArray()).signed(x.scale()),
              Leaf::decimal),
          new Leaf<>(
              0x0E,
              Date.class,
              (out, x) -> out.signed(x.toInstant().toEpochMilli()),
              in -> Date.from(Instant.ofEpochMilli(in.signed()))),
          new Leaf<>(
              0x10,
              Instant.class,
              (out, x) -> out.signed(x.getEpochSecond()).signed(x.getNano()),
              in -> Instant.ofEpochSecond(in.signed(), in.signed())),
          new Leaf<>(
              0x11,
              Duration.class,
              (out, x) -> out.signed(x.getSeconds()).signed(x.getNano()),
              in -> Duration.ofSeconds(in.signed(), in.signed())),
          new Leaf<>(0x12, LocalDate.class, (out, x) -> out.signed(x.toEpochDay()), Leaf::date),
          new Leaf<>(0x13, LocalTime.class, (out, x) -> out.signed(x.toNanoOfDay()), Leaf::time),
          new Leaf<>(0x14, LocalDateTime.class, Leaf::writeDateTime, Leaf::dateTime),
          new Leaf<>(
              0x15,
              OffsetDateTime.class,
              (out, x) ->
                  writeDateTime(out, x.toLocalDateTime()).signed(x.getOffset().getTotalSeconds()),
              in -> OffsetDateTime.of(dateTime(in), offset(in))),
          new Leaf<>(
              0x16,
              ZonedDateTime.class,
              (out, x) ->
                  writeDateTime(out, x.toLocalDateTime())
                      .signed(x.getOffset().getTotalSeconds())
                      .text(x.getZone().getId()),
              in -> ZonedDateTime.ofInstant(dateTime(in), offset(in), ZoneId.of(in.text()))));

  private static final Map<Class<?>, Leaf<?>> BY_TYPE = new HashMap<>();
  private static final @Nullable Leaf<?>[] BY_TAG = new Leaf<?>[256];

  static {
    for (Leaf<?> leaf : ALL) {
      BY_TYPE.put(leaf.type, leaf);
      BY_TAG[leaf.tag] = leaf;
    }
  }

  static @Nullable Leaf<?> ofType(Class<?> type) {
    return BY_TYPE.get(type);
  }

  static @Nullable Leaf<?> ofTag(int tag) {
    return BY_TAG[tag];
  }

  void write(Sink out, Object object) {
    writer.accept(out.u8(tag), type.cast(object));
  }

  /** A decimal made from a long does without a {@code BigInteger}, and is a third of the size. */
  private static BigDecimal decimal(Source in) {
    BigInteger unscaled = new BigInteger(in.sized());
    return unscaled.bitLength() < Long.SIZE
        ? BigDecimal.valueOf(unscaled.longValue(), in.int32())
        : new BigDecimal(unscaled, in.int32());
  }

  private static Sink writeDateTime(Sink out, LocalDateTime x) {
    return out.signed(x.toLocalDate().toEpochDay()).signed(x.toLocalTime().toNanoOfDay());
  }

  private static LocalDate date(Source in) {
    return LocalDate.ofEpochDay(in.signed());
  }

  private static LocalTime time(Source in) {
    return LocalTime.ofNanoOfDay(in.signed());
  }

  private static LocalDateTime dateTime(Source in) {
    return LocalDateTime.of(date(in), time(in));
  }

  private static ZoneOffset offset(Source in) {
    return ZoneOffset.ofTotalSeconds(in.int32());
  }
}
