package io.herdless.benchmarks;

import com.google.errorprone.annotations.FormatMethod;
import java.util.List;
import java.util.Locale;

/** Draws each ratio that has a target. The chart has its own background, so it suits any page. */
final class Chart {
  private static final int LEFT = 560;
  private static final int OCTAVE = 36;
  private static final int LOWEST = -3;
  private static final int HIGHEST = 7;
  private static final int TOP = 76;
  private static final int ROW = 22;

  private Chart() {}

  static String draw(List<Report.Verdict> verdicts) {
    int bottom = TOP + ROW * verdicts.size();
    var svg =
        new StringBuilder(
            format(
                """
        <svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 1040 %d" font-family="sans-serif" font-size="12" fill="#1f2328" role="img">
        <title>Herdless against its peers</title>
        <rect width="100%%" height="100%%" rx="8" fill="#f6f8fa"/>
        <text x="16" y="26" font-size="16" font-weight="bold">How many times better Herdless is</text>
        <text x="16" y="46">Bars are medians on a log scale, lines span the rounds, and diamonds are targets.</text>
        """,
                bottom + 12));
    for (int power = LOWEST; power <= HIGHEST; power++) {
      svg.append(
          format(
              """
          <path d="M%d %dV%d" stroke="%s"/><text x="%1$d" y="%2$d" dy="-6" text-anchor="middle">%s</text>
          """,
              x(Math.pow(2, power)),
              TOP,
              bottom,
              power == 0 ? "#1f2328" : "#d0d7de",
              power < 0 ? "1/" + (1 << -power) : 1 << power));
    }
    int y = TOP + ROW / 2;
    for (Report.Verdict verdict : verdicts) {
      Spread ratio = verdict.ratio();
      svg.append(
          format(
              """
          <g transform="translate(0 %d)"><text x="%d" y="4" text-anchor="end">%s</text>
          <path d="M%d 0H%d" stroke="%s" stroke-width="14"/><path d="M%d 0H%d" stroke="#1f2328"/>
          <path d="M%d -5l5 5l-5 5l-5 -5z" fill="#fff" stroke="#1f2328"/><text x="%d" y="4">%s %s</text></g>
          """,
              y,
              LEFT - 12,
              verdict.label().replace("&", "&amp;").replace("<", "&lt;"),
              x(1),
              x(ratio.median()),
              verdict.met() ? "#54aeff" : "#fb8f44",
              x(ratio.min()),
              x(ratio.max()),
              x(verdict.target().ratio()),
              x(1 << HIGHEST) + 14,
              Spread.show(ratio.median()),
              verdict.met() ? "met" : "missed"));
      y += ROW;
    }
    return svg.append("</svg>\n").toString();
  }

  private static int x(double ratio) {
    double power = Math.max(LOWEST, Math.min(HIGHEST, Math.log(ratio) / Math.log(2)));
    return LEFT + (int) Math.round((power - LOWEST) * OCTAVE);
  }

  @FormatMethod
  private static String format(String template, Object... values) {
    return String.format(Locale.ROOT, template, values);
  }
}
