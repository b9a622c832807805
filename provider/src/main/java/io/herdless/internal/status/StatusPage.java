package io.herdless.internal.status;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.herdless.CacheStatistics;
import io.herdless.PeerStatistics.State;
import io.herdless.internal.runtime.NodeLog.Problem;
import io.herdless.internal.status.Status.KeyOwner;
import io.herdless.internal.status.Status.Ownership;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The status for people: one page, with no script, that fetches nothing. */
final class StatusPage {
  private static final DateTimeFormatter TIME =
      DateTimeFormatter.ofPattern("uuuu-MM-dd HH:mm:ss 'UTC'", Locale.ROOT)
          .withZone(ZoneOffset.UTC);

  private StatusPage() {}

  static String of(Status status, Survey survey, Function<String, Optional<Instant>> lastHeard) {
    Status.Node self = status.self();
    return Html.of(
            """
            <!doctype html>
            <html lang="en">
            <meta charset="utf-8">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <link rel="icon" href="data:,">
            <title>Herdless {}</title>
            <style>{}</style>
            <header>
            <h1>Herdless <bdi>{}</bdi>{}</h1>
            <p class="muted">As this node saw it at {} · <a href="?format=json">JSON</a></p>
            </header>
            <main>
            {}
            {}
            {}
            <section id="caches"><h2>Caches on this node</h2>{}</section>
            <div class="pair">
            <section id="lookup"><h2>Who owns this key?</h2>{}{}</section>
            <section id="problems"><h2>Recent problems</h2>{}</section>
            </div>
            </main>
            """,
            self.url(),
            Html.verbatim(style()),
            self.url(),
            self.state() == State.LEAVING
                ? Html.of(" <span class=\"state leaving\">leaving</span>")
                : Html.NONE,
            time(status.time()),
            TrafficSection.of(survey, status.nodes()),
            FleetSection.of(status, survey, lastHeard),
            TrafficSection.keys(survey),
            caches(status.caches()),
            form(status.caches(), status.ownership()),
            answer(status.ownership()),
            problems(status.problems()))
        .toString();
  }

  private static Html caches(List<Status.Cache> caches) {
    return caches.isEmpty()
        ? Html.of("<p class=\"muted\">None yet.</p>")
        : Html.of(
            """
            <table class="caches">
            <thead><tr><th>Cache<th>Hit ratio<th>Memory<th>Origin loads<th>Peer fetches</thead>
            {}
            </table>""",
            Html.join(caches.stream().map(StatusPage::cache)));
  }

  private static Html cache(Status.Cache cache) {
    CacheStatistics counts = cache.counts();
    long bytes = counts.store().bytes() + counts.mirror().bytes();
    long maxBytes = counts.store().maxBytes() + counts.mirror().maxBytes();
    return Html.of(
        """
        <tbody><tr><th scope="row"><bdi>{}</bdi>{}
        <td data-label="Hit ratio"><b>{}</b>{}<small>{} gets</small>
        <td data-label="Memory"><b>{}</b> of {}{}<small>{} stored, {} mirrored, {} evicted</small>
        <td data-label="Origin loads"><b>{}</b>{}{}{}<small>{} saved by sharing</small>
        <td data-label="Peer fetches"><b>{}</b>{}<small>{} failed over</small><small>{} served to peers</small></tr></tbody>""",
        cache.name(),
        cache.version().isEmpty()
            ? Html.NONE
            : Html.of("<small>version <bdi>{}</bdi></small>", cache.version()),
        counts.gets() == 0 ? "–" : Units.percent(counts.hitRatio()),
        bar(counts.hitRatio()),
        Units.count(counts.gets()),
        Units.bytes(bytes),
        Units.bytes(maxBytes),
        bar(maxBytes == 0 ? 0 : (double) bytes / maxBytes),
        Units.count(counts.store().entries()),
        Units.count(counts.mirror().entries()),
        Units.count(counts.store().evictions() + counts.mirror().evictions()),
        Units.count(counts.loads()),
        trouble(counts.loadErrors(), "failed"),
        trouble(counts.loadsRefused(), "refused"),
        counts.loads() == 0
            ? Html.NONE
            : Html.of(
                "<small>{} a key</small>",
                Units.time(Units.seconds(counts.loadTime()) / counts.loads())),
        Units.count(counts.loadsSaved()),
        Units.count(counts.peerFetches()),
        trouble(counts.peerErrors(), "unserved"),
        Units.count(counts.failovers()),
        Units.count(counts.requestsServed()));
  }

  private static Html bar(double fraction) {
    return Html.of(
        "<span class=\"bar\"><i style=\"width:{}%\"></i></span>",
        Units.decimal(100 * Math.min(1, fraction), 1));
  }

  private static Html trouble(long count, String what) {
    return count == 0
        ? Html.NONE
        : Html.of(" <span class=\"trouble\">{} {}</span>", Units.count(count), what);
  }

  private static Html form(List<Status.Cache> caches, @Nullable Ownership asked) {
    if (caches.isEmpty()) {
      return Html.of("<p class=\"muted\">There is no cache to ask about.</p>");
    }
    String chosen = asked == null ? null : asked.cache();
    return Html.of(
        """
        <form action="#lookup">
        <label>Cache<select name="cache">{}</select></label>
        <label>Key<input name="key" value="{}" autocomplete="off" autocapitalize="off" spellcheck="false"></label>
        <button>Find</button>
        </form>""",
        Html.join(caches.stream().map(cache -> option(cache.name(), chosen))),
        Html.verbatim(asked == null ? "" : asked.key()));
  }

  private static Html option(String name, @Nullable String chosen) {
    return Html.of(
        "<option value=\"{}\"{}>{}</option>", name, name.equals(chosen) ? " selected" : "", name);
  }

  private static Html answer(@Nullable Ownership asked) {
    if (asked == null) {
      return Html.NONE;
    }
    String error = asked.error();
    return Html.of(
        "<div id=\"answer\">{}</div>",
        error != null
            ? Html.of("<p class=\"trouble\">{}</p>", error)
            : Html.join(asked.owners().stream().map(owner -> owner(asked.key(), owner))));
  }

  private static Html owner(String key, KeyOwner owner) {
    return Html.of(
        "<p>The {} key <bdi class=\"key\">{}</bdi> belongs to <b>{}</b>.{}</p>",
        owner.keyType(),
        key,
        owner.owner(),
        owner.servedBy().equals(owner.owner())
            ? Html.NONE
            : Html.of(" That node is not up, so <b>{}</b> stands in.", owner.servedBy()));
  }

  private static Html problems(List<Problem> problems) {
    return problems.isEmpty()
        ? Html.of("<p class=\"muted\">None.</p>")
        : Html.of("<ol>{}</ol>", Html.join(problems.stream().map(StatusPage::problem)));
  }

  private static Html problem(Problem problem) {
    return Html.of(
        "<li><small>{}{}</small><bdi>{}</bdi></li>",
        time(problem.time()),
        problem.count() == 1 ? "" : " · the latest of " + Units.count(problem.count()),
        problem.message());
  }

  static Html time(Instant time) {
    return Html.of("<time>{}</time>", TIME.format(time));
  }

  /** A style element knows no entities, so the sheet uses no character that markup escapes. */
  private static String style() {
    try (InputStream sheet = requireNonNull(StatusPage.class.getResourceAsStream("status.css"))) {
      return new String(sheet.readAllBytes(), UTF_8);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
