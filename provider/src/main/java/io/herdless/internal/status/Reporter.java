package io.herdless.internal.status;

import static java.util.Objects.requireNonNullElse;

import io.herdless.CacheStatistics;
import io.herdless.internal.cache.Group;
import io.herdless.internal.cache.Groups;
import io.herdless.internal.cluster.Cluster;
import io.herdless.internal.peer.CacheId;
import io.herdless.internal.runtime.NodeThreads;
import io.herdless.internal.stats.Activity;
import io.herdless.internal.status.Report.CacheReport;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/** Keeps the last minutes of each cache's counts, and writes this node's report. */
public final class Reporter {
  static final Duration STEP = Duration.ofSeconds(5);
  static final int STEPS = 36;

  // The order of the counts in a report.
  static final int GETS = 0;
  static final int MISSES = 1;
  static final int LOADS = 2;
  static final int KINDS = 3;

  private static final int STEPS_IN_A_RATE = 12;

  private record Sample(long nanos, List<Long> counts) {}

  private final Cluster cluster;
  private final Groups groups;
  private final Supplier<Optional<Instant>> certificateExpiry;

  /** The newest first. */
  private volatile Map<Group<?, ?>, List<Sample>> samples = Map.of();

  private volatile long sampledAt = System.nanoTime();

  public Reporter(
      Cluster cluster,
      Groups groups,
      Supplier<Optional<Instant>> certificateExpiry,
      NodeThreads threads) {
    this.cluster = cluster;
    this.groups = groups;
    this.certificateExpiry = certificateExpiry;
    var unused = threads.every(STEP, this::sample);
  }

  Report report() {
    return new Report(
        requireNonNullElse(Reporter.class.getPackage().getImplementationVersion(), "unknown"),
        cluster.uptime().toMillis(),
        certificateExpiry.get().map(Instant::getEpochSecond).orElse(0L),
        groups.all().stream().map(this::report).toList());
  }

  private void sample() {
    Map<Group<?, ?>, List<Sample>> next = new HashMap<>();
    groups
        .all()
        .forEach(
            group ->
                next.put(
                    group,
                    Stream.concat(Stream.of(now(group)), earlier(group).stream())
                        .limit(STEPS + 1)
                        .toList()));
    samples = next;
    sampledAt = System.nanoTime();
  }

  private List<Sample> earlier(Group<?, ?> group) {
    return samples.getOrDefault(
        group, List.of(new Sample(sampledAt, Collections.nCopies(KINDS, 0L))));
  }

  private static Sample now(Group<?, ?> group) {
    CacheStatistics counts = group.statistics();
    return new Sample(System.nanoTime(), List.of(counts.gets(), counts.misses(), counts.loads()));
  }

  private CacheReport report(Group<?, ?> group) {
    List<Sample> earlier = earlier(group);
    Sample now = now(group);
    Sample then = earlier.get(Math.min(earlier.size(), STEPS_IN_A_RATE) - 1);
    List<Long> history =
        IntStream.range(1, earlier.size())
            .boxed()
            .flatMap(i -> between(earlier.get(i), earlier.get(i - 1)))
            .toList();
    Activity activity = group.activity();
    CacheId id = group.owner().id();
    return new CacheReport(
        id.name(),
        id.version(),
        now.counts,
        between(then, now)
            .map(count -> Math.round((double) count * 1e12 / (double) (now.nanos - then.nanos)))
            .toList(),
        history,
        LongStream.of(activity.loadTimes().counts()).boxed().toList(),
        LongStream.of(activity.fetchTimes().counts()).boxed().toList(),
        activity.sampledGets(),
        activity.hotKeys(),
        activity.running());
  }

  private static Stream<Long> between(Sample older, Sample newer) {
    return IntStream.range(0, KINDS)
        .mapToObj(kind -> newer.counts.get(kind) - older.counts.get(kind));
  }
}
