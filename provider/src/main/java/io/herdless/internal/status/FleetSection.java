package io.herdless.internal.status;

import static java.util.stream.Collectors.counting;
import static java.util.stream.Collectors.groupingBy;

import io.herdless.internal.Text;
import io.herdless.internal.status.Status.Node;
import java.time.Duration;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The part of the page that shows the ring and its nodes. */
final class FleetSection {
  /** A longer list starts with the nodes that need attention, and folds the rest away. */
  private static final int ROWS_SHOWN = 12;

  private static final int LONGEST_VERSIONS = 300;

  private record Row(int number, Node node, Standing standing, Html details) {}

  private FleetSection() {}

  static Html of(Status status, Survey survey, Function<String, Optional<Instant>> lastHeard) {
    List<Node> nodes =
        status.nodes().stream().map(node -> node.borneOut(survey.heardFrom(node.url()))).toList();
    List<Row> rows =
        IntStream.range(0, nodes.size())
            .mapToObj(
                i ->
                    new Row(
                        i + 1,
                        nodes.get(i),
                        Standing.of(nodes.get(i)),
                        details(nodes.get(i).url(), survey, lastHeard)))
            .toList();
    return Html.of(
        """
        <section id="fleet">
        <div class="heading"><h2>Fleet</h2><ul class="legend">{}</ul></div>
        <div class="fleet">
        <figure>{}<figcaption>Share of the keys<br>{}, {} points a node</figcaption></figure>
        <div>{}{}</div>
        </div>
        </section>""",
        legend(rows),
        RingChart.of(nodes),
        status.hash(),
        Units.count(status.replicas()),
        rows.size() <= ROWS_SHOWN ? table(rows) : folded(rows),
        rows.stream().anyMatch(row -> row.standing == Standing.UNASKED)
            ? Html.of(
                "<p class=\"muted\">A peer that is slow to answer counts as up until peer-timeout has passed.</p>")
            : Html.NONE);
  }

  private static Html legend(List<Row> rows) {
    Map<Standing, Long> counts =
        rows.stream().collect(groupingBy(Row::standing, TreeMap::new, counting()));
    return Html.join(
        counts.entrySet().stream()
            .map(
                entry ->
                    Html.of(
                        "<li class=\"state {}\">{}{}</li>",
                        entry.getKey().cssClass(),
                        entry.getKey() == Standing.SELF ? "" : Units.count(entry.getValue()) + " ",
                        entry.getKey().label)));
  }

  private static Html folded(List<Row> rows) {
    List<Row> sorted =
        rows.stream()
            .sorted(
                Comparator.comparing((Row row) -> !row.node.self()).thenComparing(Row::standing))
            .toList();
    return Html.of(
        "{}<details><summary>{} more</summary>{}</details>",
        table(sorted.subList(0, ROWS_SHOWN)),
        Units.count(sorted.size() - ROWS_SHOWN),
        table(sorted.subList(ROWS_SHOWN, sorted.size())));
  }

  private static Html table(List<Row> rows) {
    return Html.of(
        """
        <table class="nodes">
        <thead><tr><th>Node<th>State<th class="figure">Share<th class="figure">Latency<th class="figure">Requests</thead>
        {}
        </table>""",
        Html.join(rows.stream().map(FleetSection::row)));
  }

  private static Html row(Row row) {
    Node node = row.node;
    Double latency = node.latencySeconds();
    return Html.of(
        """
        <tbody class="{}"><tr><th scope="row"><span class="badge">{}</span><bdi>{}</bdi>
        <td data-label="State"><span class="state">{}</span>
        <td data-label="Share" class="figure">{}
        <td data-label="Latency" class="figure">{}
        <td data-label="Requests" class="figure">{}</tr>{}{}{}{}</tbody>""",
        row.standing.cssClass(),
        row.number,
        node.url(),
        row.standing.label,
        Units.percent(node.share()),
        latency == null ? "–" : Units.time(latency),
        node.self() ? "–" : Units.count(node.requests()),
        row.details,
        remark(
            "Owns no keys", node.self() && node.share() == 0 ? "it is not on its own ring" : null),
        remark("Last error", node.lastError()),
        remark("Its ring differs", node.disagreement()));
  }

  private static Html details(
      String url, Survey survey, Function<String, Optional<Instant>> lastHeard) {
    Survey.Build build = survey.builds.get(url);
    Html text;
    if (build != null) {
      List<String> versions = build.versions().values().stream().distinct().toList();
      text =
          Html.of(
              "Release <bdi>{}</bdi>, up for {}<bdi>{}</bdi>{}",
              build.release(),
              Units.span(build.uptime()),
              versions.stream().allMatch(String::isEmpty)
                  ? ""
                  : versions.size() == 1
                      ? ", version " + versions.get(0)
                      : ", versions "
                          + Text.abbreviate(build.versions().toString(), LONGEST_VERSIONS),
              build.certificateExpiry() == 0
                  ? ""
                  : ", certificate good for "
                      + Units.span(
                          Duration.ofSeconds(
                              Math.max(
                                  0, build.certificateExpiry() - Instant.now().getEpochSecond()))));
    } else if (survey.mute.contains(url)) {
      text = Html.of("A release that is too old to tell");
    } else {
      text =
          lastHeard
              .apply(url)
              .map(time -> Html.of("Last answered at {}", StatusPage.time(time)))
              .orElse(Html.of("It has not answered yet"));
    }
    return Html.of("<tr><td class=\"details\" colspan=\"5\">{}</tr>", text);
  }

  private static Html remark(String title, @Nullable String text) {
    return text == null
        ? Html.NONE
        : Html.of("<tr><td class=\"remark\" colspan=\"5\">{}: <bdi>{}</bdi></tr>", title, text);
  }
}
