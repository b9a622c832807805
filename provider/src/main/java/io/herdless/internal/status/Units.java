package io.herdless.internal.status;

import java.time.Duration;
import java.util.List;
import java.util.Locale;

/** Writes quantities for people, the same in every locale. */
final class Units {
  private static final List<String> BYTE_UNITS = List.of("KiB", "MiB", "GiB", "TiB", "PiB", "EiB");

  private Units() {}

  static double seconds(Duration duration) {
    return duration.getSeconds() + duration.getNano() / 1e9;
  }

  static String count(long count) {
    return String.format(Locale.ROOT, "%,d", count);
  }

  /** A small share keeps two significant digits. */
  static String percent(double share) {
    int decimals = share == 0 || share == 1 ? 0 : share < 0.001 ? 3 : share < 0.01 ? 2 : 1;
    return decimal(100 * share, decimals) + "%";
  }

  static String time(double seconds) {
    return seconds >= 1
        ? decimal(seconds, 1) + " s"
        : decimal(seconds * 1000, seconds < 0.001 ? 2 : seconds < 0.1 ? 1 : 0) + " ms";
  }

  static String span(Duration span) {
    if (span.toHours() >= 48) {
      return span.toDays() + " days";
    }
    return span.toMinutes() >= 120
        ? span.toHours() + " h"
        : span.toSeconds() >= 120 ? span.toMinutes() + " min" : span.toSeconds() + " s";
  }

  static String bytes(long bytes) {
    if (bytes < 1024) {
      return bytes + " B";
    }
    int power = (63 - Long.numberOfLeadingZeros(bytes)) / 10;
    double amount = (double) bytes / (1L << (10 * power));
    return decimal(amount, amount >= 100 || amount % 1 == 0 ? 0 : 1)
        + " "
        + BYTE_UNITS.get(power - 1);
  }

  static String decimal(double number, int decimals) {
    return String.format(Locale.ROOT, "%." + decimals + "f", number);
  }
}
