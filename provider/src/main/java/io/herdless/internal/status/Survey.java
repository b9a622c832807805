package io.herdless.internal.status;

import io.herdless.internal.cluster.Cluster;
import io.herdless.internal.stats.Latencies;
import io.herdless.internal.status.Report.CacheReport;
import java.net.ProtocolException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * The whole fleet's reports, added up as they come. Once closed it takes no more, and any thread
 * may read it.
 */
final class Survey {
  private static final Duration PATIENCE = Duration.ofMillis(1500);

  /** What a node said of itself, with the version of each cache. */
  record Build(
      String release,
      Duration uptime,
      long certificateExpiry,
      SortedMap<String, String> versions) {}

  record Running(String cache, String key, long millis, String node) {}

  /** One cache over all nodes. */
  static final class Sum {
    final long[] totals = new long[Reporter.KINDS];
    final long[] rates = new long[Reporter.KINDS];
    final long[] history = new long[Reporter.KINDS * Reporter.STEPS];
    final long[] loadTimes = new long[Latencies.BUCKETS];
    final long[] fetchTimes = new long[Latencies.BUCKETS];
    final Map<String, Long> hotKeys = new HashMap<>();
    long sampledGets;
  }

  final SortedMap<String, Sum> caches = new TreeMap<>();
  final Map<String, Build> builds = new HashMap<>();
  final List<Running> running = new ArrayList<>();

  /** The nodes that answered with no report, as the first release does. */
  final Set<String> mute = new HashSet<>();

  private boolean closed;

  static Survey of(Cluster cluster, Report own) {
    Survey survey = new Survey();
    survey.add(cluster.self(), own);
    cluster.survey(
        PATIENCE,
        (url, bytes) -> {
          try {
            survey.add(url, bytes == null ? null : Report.parse(bytes));
          } catch (ProtocolException unreadable) {
            survey.add(url, null);
          }
        });
    survey.close();
    return survey;
  }

  boolean heardFrom(String url) {
    return builds.containsKey(url) || mute.contains(url);
  }

  private synchronized void close() {
    closed = true;
  }

  private synchronized void add(String url, @Nullable Report report) {
    if (closed) {
      return;
    } else if (report == null) {
      mute.add(url);
      return;
    }
    SortedMap<String, String> versions = new TreeMap<>();
    builds.put(
        url,
        new Build(
            report.release(),
            Duration.ofMillis(report.uptimeMillis()),
            report.certificateExpiry(),
            versions));
    for (CacheReport cache : report.caches()) {
      versions.put(cache.name(), cache.version());
      Sum sum = caches.computeIfAbsent(cache.name(), first -> new Sum());
      add(sum.totals, cache.totals());
      add(sum.rates, cache.rates());
      add(sum.history, cache.history());
      add(sum.loadTimes, cache.loadTimes());
      add(sum.fetchTimes, cache.fetchTimes());
      sum.sampledGets += cache.sampledGets();
      cache.hotKeys().forEach(hot -> sum.hotKeys.merge(hot.key(), hot.amount(), Long::sum));
      cache
          .running()
          .forEach(load -> running.add(new Running(cache.name(), load.key(), load.amount(), url)));
    }
  }

  private static void add(long[] sums, List<Long> more) {
    for (int i = 0; i < Math.min(sums.length, more.size()); i++) {
      sums[i] += more.get(i);
    }
  }
}
