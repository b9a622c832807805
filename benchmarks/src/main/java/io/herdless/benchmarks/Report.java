package io.herdless.benchmarks;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;

/** The results as Markdown, a section for each work. */
final class Report {
  /** A ratio that has a target. */
  record Verdict(String label, Spread ratio, Target target) {
    boolean met() {
      return target.isMetBy(ratio.median());
    }
  }

  private final StringBuilder markdown = new StringBuilder();
  private final List<Verdict> verdicts = new ArrayList<>();
  private String section = "";
  private boolean inTable;

  void section(String title, String method) {
    section = title;
    note("## " + title);
    note(method);
  }

  void note(String text) {
    line((markdown.isEmpty() ? "" : "\n") + text);
    inTable = false;
  }

  /** Reports a figure of which more is better. */
  void more(Rounds rounds, String figure, Target... targets) {
    compare(rounds, figure, true, targets);
  }

  /** Reports a figure of which less is better. */
  void less(Rounds rounds, String figure, Target... targets) {
    compare(rounds, figure, false, targets);
  }

  /** Reports a figure with no ratios, and with a limit for Herdless if one is given. */
  void plain(Rounds rounds, String figure, double... limit) {
    rounds
        .series(figure)
        .forEach(
            (system, values) -> {
              Spread spread = Spread.of(values);
              boolean judged = limit.length > 0 && system.startsWith("Herdless");
              row(
                  figure,
                  system,
                  spread,
                  "",
                  judged ? "at most " + Spread.show(limit[0]) : "",
                  judged ? word(spread.median() <= limit[0]) : "");
            });
  }

  private void compare(Rounds rounds, String figure, boolean moreIsBetter, Target... targets) {
    List<Map.Entry<String, double[]>> series = List.copyOf(rounds.series(figure).entrySet());
    for (int i = 0; i < series.size(); i++) {
      String system = series.get(i).getKey();
      double[] values = series.get(i).getValue();
      if (i == 0 || !series.get(0).getKey().startsWith("Herdless")) {
        row(figure, system, Spread.of(values), "", "", "");
        continue;
      }
      double[] first = series.get(0).getValue();
      Spread ratio = moreIsBetter ? Spread.ofRatios(first, values) : Spread.ofRatios(values, first);
      Optional<Verdict> verdict =
          Arrays.stream(targets)
              .filter(target -> system.startsWith(target.peer()))
              .findFirst()
              .map(target -> new Verdict(section + ", " + figure + ": " + system, ratio, target));
      verdict.ifPresent(verdicts::add);
      row(
          figure,
          system,
          Spread.of(values),
          ratio,
          verdict.map(v -> v.target().toString()).orElse(""),
          verdict.map(v -> word(v.met())).orElse(""));
    }
  }

  private static String word(boolean met) {
    return met ? "met" : "**missed**";
  }

  private void row(Object... cells) {
    if (!inTable) {
      line("\n| measure | system | median (min to max) | ratio (min to max) | target | |");
      line("| --- | --- | --- | --- | --- | --- |");
      inTable = true;
    }
    line(Arrays.stream(cells).map(String::valueOf).collect(Collectors.joining(" | ", "| ", " |")));
  }

  private void line(String text) {
    System.out.println(text);
    markdown.append(text).append('\n');
  }

  void write(Path directory) throws IOException {
    Files.writeString(directory.resolve("results.md"), markdown);
    Files.writeString(directory.resolve("results.svg"), Chart.draw(verdicts));
  }
}
