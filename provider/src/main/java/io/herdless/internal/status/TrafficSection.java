package io.herdless.internal.status;

import static io.herdless.internal.status.Reporter.GETS;
import static io.herdless.internal.status.Reporter.LOADS;
import static io.herdless.internal.status.Reporter.MISSES;

import io.herdless.internal.cluster.RingPlan;
import io.herdless.internal.stats.Latencies;
import io.herdless.internal.status.Survey.Sum;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/** The part of the page that shows what the whole fleet's caches are doing. */
final class TrafficSection {
  private static final int ROWS = 10;
  private static final int CHART_HEIGHT = 30;

  private record Hot(String cache, String key, double share) {}

  private TrafficSection() {}

  static Html of(Survey survey, List<Status.Node> nodes) {
    return Html.of(
        """
        <section id="traffic"><div class="heading"><h2>Caches in the whole fleet</h2><span class="muted">Rates are of the last minute, and charts of the last three</span></div>
        {}{}{}</section>""",
        survey.caches.isEmpty()
            ? Html.of("<p class=\"muted\">None yet.</p>")
            : Html.of(
                """
            <table class="sums"><thead><tr><th>Cache<th>Gets<th>Origin loads<th>Hit ratio<th>Times</thead>
            {}</table>""",
                Html.join(
                    survey.caches.entrySet().stream()
                        .map(cache -> row(cache.getKey(), cache.getValue())))),
        leftOut(
            "Not counted, since they did not answer",
            nodes.stream().map(Status.Node::url).filter(url -> !survey.heardFrom(url)).toList()),
        leftOut(
            "Not counted, since their release is too old to tell",
            survey.mute.stream().sorted().toList()));
  }

  static Html keys(Survey survey) {
    List<Hot> hot =
        survey.caches.entrySet().stream()
            .flatMap(
                cache ->
                    cache.getValue().hotKeys.entrySet().stream()
                        .map(
                            key ->
                                Map.entry(
                                    key.getValue(),
                                    new Hot(
                                        cache.getKey(),
                                        key.getKey(),
                                        (double) key.getValue()
                                            / Math.max(1, cache.getValue().sampledGets)))))
            .sorted(Map.Entry.<Long, Hot>comparingByKey().reversed())
            .map(Map.Entry::getValue)
            .filter(key -> key.share >= 0.01)
            .limit(ROWS)
            .toList();
    List<Survey.Running> running =
        survey.running.stream()
            .sorted(Comparator.comparingLong(Survey.Running::millis).reversed())
            .limit(ROWS)
            .toList();
    return Html.of(
        """
        <div class="pair">
        <section id="hot"><h2>Hot keys</h2>{}</section>
        <section id="running"><h2>Longest running loads</h2>{}</section>
        </div>""",
        list(
            hot.stream()
                .map(
                    key -> item(Units.percent(key.share) + " of the gets of " + key.cache, key.key))
                .toList(),
            "None. Only nodes with herdless.status.show-keys=true tell theirs."),
        list(
            running.stream()
                .map(
                    load ->
                        item(
                            Units.time(load.millis() / 1e3)
                                + " so far, in "
                                + load.cache()
                                + " on "
                                + load.node(),
                            load.key().isEmpty() ? "(a key that is not shown)" : load.key()))
                .toList(),
            "None."));
  }

  private static Html list(List<Html> items, String ifEmpty) {
    return items.isEmpty()
        ? Html.of("<p class=\"muted\">{}</p>", ifEmpty)
        : Html.of("<ol>{}</ol>", Html.join(items.stream()));
  }

  private static Html item(String note, String key) {
    return Html.of("<li><small>{}</small><bdi>{}</bdi></li>", note, key);
  }

  private static Html row(String name, Sum sum) {
    long[] recent = sum.rates[GETS] > 0 ? sum.rates : sum.totals;
    return Html.of(
        """
        <tbody><tr><th scope="row"><bdi>{}</bdi>
        <td data-label="Gets"><b>{}</b>{}<small>{} in all</small>
        <td data-label="Origin loads"><b>{}</b>{}<small>{} in all</small>
        <td data-label="Hit ratio"><b>{}</b><small>{} loads spared in all</small>
        <td data-label="Times">{}{}</tr></tbody>""",
        name,
        rate(sum.rates[GETS]),
        chart(sum, GETS),
        Units.count(sum.totals[GETS]),
        rate(sum.rates[LOADS]),
        chart(sum, LOADS),
        Units.count(sum.totals[LOADS]),
        recent[GETS] == 0 ? "–" : Units.percent(1 - (double) recent[MISSES] / recent[GETS]),
        Units.count(Math.max(0, sum.totals[GETS] - sum.totals[LOADS])),
        times("loads", sum.loadTimes),
        times("remote gets", sum.fetchTimes));
  }

  private static String rate(long inThousandSeconds) {
    return (inThousandSeconds < 10_000
            ? Units.decimal(inThousandSeconds / 1e3, 1)
            : Units.count(inThousandSeconds / 1000))
        + "/s";
  }

  private static Html times(String what, long[] counts) {
    Function<Double, String> at =
        share -> Units.time(Units.seconds(Latencies.percentile(counts, share).orElseThrow()));
    return LongStream.of(counts).sum() <= 0
        ? Html.NONE
        : Html.of(
            "<small>{}:</small><span class=\"whole\">p50 {}</span> · <span class=\"whole\">p99 {}</span>",
            what,
            at.apply(0.5),
            at.apply(0.99));
  }

  private static Html chart(Sum sum, int kind) {
    long[] counts =
        IntStream.range(0, Reporter.STEPS)
            .mapToLong(step -> sum.history[step * Reporter.KINDS + kind])
            .toArray();
    double most = (double) Math.max(1, LongStream.of(counts).max().orElse(0));
    return Html.of(
        "<svg class=\"chart\" viewBox=\"0 -1 {} {}\" preserveAspectRatio=\"none\" role=\"img\" aria-label=\"At most {} in {} s\"><polyline points=\"{}\"/></svg>",
        Reporter.STEPS - 1,
        CHART_HEIGHT + 2,
        Units.count((long) most),
        Reporter.STEP.toSeconds(),
        IntStream.range(0, counts.length)
            .mapToObj(
                step ->
                    (Reporter.STEPS - 1 - step)
                        + ","
                        + Math.round(CHART_HEIGHT * (1 - counts[step] / most)))
            .collect(Collectors.joining(" ")));
  }

  private static Html leftOut(String why, List<String> urls) {
    return urls.isEmpty()
        ? Html.NONE
        : Html.of("<p class=\"trouble\">{}: <bdi>{}</bdi></p>", why, RingPlan.show(urls));
  }
}
