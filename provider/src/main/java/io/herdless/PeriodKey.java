package io.herdless;

import static java.util.Objects.requireNonNull;

import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * A key with the current period of time in it, for data that may be reused for a while.
 *
 * <pre>{@code
 * rates.get(PeriodKey.of("EUR", Duration.ofMinutes(5)));
 * }</pre>
 *
 * <p>Each key's periods begin at moments of its own, the same on every node, so keys do not all
 * turn over together. Nothing expires: a past period's entry falls out of use, and is evicted.
 * Nodes whose clocks differ turn over that much apart.
 *
 * @param <K> the type of the key inside
 * @param key what the value is about
 * @param start when this period began for that key
 * @param length how long a period lasts
 */
public record PeriodKey<K>(K key, Instant start, Duration length) {
  private static final Pattern LENGTH = Pattern.compile("(\\d{1,9}) ?(ms|s|m|h|d)");

  /**
   * Makes the key of a given period.
   *
   * @param key what the value is about
   * @param start when the period began
   * @param length how long it lasts
   */
  public PeriodKey {
    requireNonNull(key, "key");
    requireNonNull(start, "start");
    requireNonNull(length, "length");
  }

  /**
   * Makes the key of the current period.
   *
   * @param <K> the type of the key inside
   * @param key what the value is about
   * @param length at least 1 ms
   * @return a key that stays the same for that long
   */
  public static <K> PeriodKey<K> of(K key, Duration length) {
    return of(key, length, Clock.systemUTC());
  }

  /**
   * Makes the key of the current period, as in {@code T(io.herdless.PeriodKey).of(#id, '5m')}.
   *
   * @param <K> the type of the key inside
   * @param key what the value is about
   * @param length a whole number and {@code ms}, {@code s}, {@code m}, {@code h} or {@code d}
   * @return a key that stays the same for that long
   */
  public static <K> PeriodKey<K> of(K key, String length) {
    Matcher parts = LENGTH.matcher(length);
    if (!parts.matches()) {
      throw new IllegalArgumentException(
          "A period is a whole number and ms, s, m, h or d, such as 5m, but is '" + length + "'");
    }
    ChronoUnit unit =
        switch (parts.group(2)) {
          case "ms" -> ChronoUnit.MILLIS;
          case "s" -> ChronoUnit.SECONDS;
          case "m" -> ChronoUnit.MINUTES;
          case "h" -> ChronoUnit.HOURS;
          default -> ChronoUnit.DAYS;
        };
    return of(key, Duration.of(Long.parseLong(parts.group(1)), unit));
  }

  /**
   * Makes the key of the period that a clock is in.
   *
   * @param <K> the type of the key inside
   * @param key what the value is about
   * @param length at least 1 ms
   * @param clock tells the time
   * @return a key that stays the same for that long
   */
  public static <K> PeriodKey<K> of(K key, Duration length, Clock clock) {
    long millis = length.toMillis();
    if (millis < 1) {
      throw new IllegalArgumentException("A period must last at least 1 ms, but is " + length);
    }
    long now = clock.millis();
    long offset = Math.floorMod(Stagger.of(requireNonNull(key, "key")), millis);
    return new PeriodKey<>(
        key, Instant.ofEpochMilli(now - Math.floorMod(now - offset, millis)), length);
  }
}
