package io.herdless.benchmarks;

import java.util.Arrays;
import java.util.Locale;
import java.util.stream.IntStream;

/** The median and the extremes of some rounds. */
record Spread(double median, double min, double max) {
  static Spread of(double[] values) {
    double[] sorted = Arrays.stream(values).sorted().toArray();
    int n = sorted.length;
    return new Spread((sorted[(n - 1) / 2] + sorted[n / 2]) / 2, sorted[0], sorted[n - 1]);
  }

  /** Divides round by round, so that a slow spell of the machine cancels out. */
  static Spread ofRatios(double[] above, double[] below) {
    return of(
        IntStream.range(0, above.length)
            .mapToDouble(i -> above[i] == below[i] ? 1 : above[i] / below[i])
            .toArray());
  }

  static String show(double value) {
    if (Double.isInfinite(value)) {
      return "infinite";
    }
    return String.format(
        Locale.ROOT,
        value >= 100 || value == Math.rint(value) ? "%,.0f" : value >= 10 ? "%.1f" : "%.2f",
        value);
  }

  @Override
  public String toString() {
    return show(median) + (min == max ? "" : " (" + show(min) + " to " + show(max) + ")");
  }
}
