package io.herdless.internal.status;

import io.herdless.CacheStatistics;
import io.herdless.StoreStatistics;
import io.herdless.internal.runtime.NodeLog.Problem;
import java.time.Instant;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeFormatterBuilder;
import java.util.Locale;

/** The status for scripts. Its fields are supported for good: add to them, and rename none. */
final class StatusJson {
  private static final DateTimeFormatter MILLISECONDS =
      new DateTimeFormatterBuilder().appendInstant(3).toFormatter(Locale.ROOT);

  private StatusJson() {}

  static String of(Status status) {
    Status.Ownership ownership = status.ownership();
    return new JsonObject()
            .put("time", time(status.time()))
            .put("self", node(status.self()))
            .put(
                "ring",
                new JsonObject().put("hash", status.hash()).put("replicas", status.replicas()))
            .put(
                "peers", status.nodes().stream().filter(node -> !node.self()).map(StatusJson::peer))
            .put("caches", status.caches().stream().map(StatusJson::cache))
            .put("problems", status.problems().stream().map(StatusJson::problem))
            .put("lookup", ownership == null ? null : lookup(ownership))
        + "\n";
  }

  private static JsonObject node(Status.Node node) {
    return new JsonObject()
        .put("url", node.url())
        .put("state", Status.nameOf(node.state()))
        .put("share", node.share());
  }

  private static JsonObject peer(Status.Node peer) {
    return node(peer)
        .put("asked", peer.asked())
        .put("requests", peer.requests())
        .put("latencySeconds", peer.latencySeconds())
        .put("lastError", peer.lastError())
        .put("disagreement", peer.disagreement());
  }

  private static JsonObject cache(Status.Cache cache) {
    CacheStatistics counts = cache.counts();
    return new JsonObject()
        .put("name", cache.name())
        .put("version", cache.version())
        .put("gets", counts.gets())
        .put("storeHits", counts.storeHits())
        .put("mirrorHits", counts.mirrorHits())
        .put("peerHits", counts.peerHits())
        .put("misses", counts.misses())
        .put("hitRatio", counts.hitRatio())
        .put("loads", counts.loads())
        .put("loadsSaved", counts.loadsSaved())
        .put("loadErrors", counts.loadErrors())
        .put("loadsRefused", counts.loadsRefused())
        .put("loadSeconds", Units.seconds(counts.loadTime()))
        .put("peerFetches", counts.peerFetches())
        .put("peerErrors", counts.peerErrors())
        .put("requestsServed", counts.requestsServed())
        .put("failovers", counts.failovers())
        .put("handovers", counts.handovers())
        .put("store", store(counts.store()))
        .put("mirror", store(counts.mirror()));
  }

  private static JsonObject store(StoreStatistics store) {
    return new JsonObject()
        .put("bytes", store.bytes())
        .put("maxBytes", store.maxBytes())
        .put("entries", store.entries())
        .put("evictions", store.evictions());
  }

  private static JsonObject problem(Problem problem) {
    return new JsonObject().put("time", time(problem.time())).put("message", problem.message());
  }

  private static JsonObject lookup(Status.Ownership ownership) {
    return new JsonObject()
        .put("cache", ownership.cache())
        .put("key", ownership.key())
        .put("owners", ownership.owners().stream().map(StatusJson::owner))
        .put("error", ownership.error());
  }

  private static JsonObject owner(Status.KeyOwner owner) {
    return new JsonObject()
        .put("keyType", owner.keyType())
        .put("owner", owner.owner())
        .put("servedBy", owner.servedBy());
  }

  private static String time(Instant time) {
    return MILLISECONDS.format(time);
  }
}
