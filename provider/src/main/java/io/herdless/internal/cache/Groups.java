package io.herdless.internal.cache;

import io.herdless.internal.codec.KeyFormat;
import io.herdless.internal.load.LoadPool;
import io.herdless.internal.peer.Fleet;
import io.herdless.internal.peer.Limits;
import io.herdless.internal.runtime.Callbacks;
import io.herdless.internal.runtime.NodeLog;
import io.herdless.internal.runtime.Scheduler;
import io.herdless.internal.stats.Tracer;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentMap;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** One node's open groups, by name, and what they share. */
public final class Groups {
  private record Open(Group<?, ?> group, KeyFormat<?> keys) {}

  final Fleet fleet;
  final Limits limits;
  final SharedBudget budget;
  final LoadPool pool;
  final Scheduler scheduler;
  final Callbacks callbacks;
  final NodeLog log;

  private final ConcurrentMap<String, Open> byName = new ConcurrentHashMap<>();
  volatile @Nullable Tracer tracer;

  volatile boolean showsKeys;

  private volatile Consumer<String> watcher = name -> {};

  public Groups(Fleet fleet, Limits limits, SharedBudget budget, Scheduler scheduler, NodeLog log) {
    this.fleet = fleet;
    this.limits = limits;
    this.budget = budget;
    this.scheduler = scheduler;
    this.log = log;
    callbacks = new Callbacks(scheduler);
    pool = new LoadPool(limits, scheduler);
  }

  /** Opens a group, which peers can reach until it is closed. Its name must not be in use. */
  public <K, V> Group<K, V> open(GroupSpec<K, V> spec) {
    Group<K, V> group = new Group<>(spec, this, closed -> forget(spec, closed));
    if (byName.putIfAbsent(spec.name(), new Open(group, spec.keys())) != null) {
      group.close();
      throw new IllegalStateException("Cache '" + spec.name() + "' is already open");
    }
    warnIfOverbooked();
    watcher.accept(spec.name());
    return group;
  }

  private void warnIfOverbooked() {
    long own = byName.values().stream().mapToLong(open -> open.group.ownHeapBudget).sum();
    long heap = Runtime.getRuntime().maxMemory();
    if (own > heap - heap / 4) {
      log.warnOnce(
          "overbooked",
          "The max-bytes that are set for heap caches add up to "
              + (own >> 20)
              + " MiB, and the heap has "
              + (heap >> 20)
              + " MiB, so it may run out as they fill. Lower them, raise -Xmx, or leave them unset to share herdless.max-total-bytes.");
    }
  }

  /** Names each group to the one watcher from now on, after it has opened or closed. */
  public void watch(Consumer<String> watcher) {
    this.watcher = watcher;
  }

  public void traceWith(Tracer tracer) {
    this.tracer = tracer;
  }

  /** Has the groups that open from now on keep track of their hot keys, and name their loads. */
  public void showKeys() {
    showsKeys = true;
  }

  public @Nullable Group<?, ?> find(String name) {
    Open open = byName.get(name);
    return open == null ? null : open.group;
  }

  public @Nullable KeyFormat<?> keysOf(String name) {
    Open open = byName.get(name);
    return open == null ? null : open.keys;
  }

  /** The open groups, sorted by name. */
  public List<Group<?, ?>> all() {
    return byName.values().stream()
        .<Group<?, ?>>map(Open::group)
        .sorted(Comparator.comparing(group -> group.owner().id().name()))
        .toList();
  }

  private void forget(GroupSpec<?, ?> spec, Group<?, ?> closed) {
    if (byName.remove(spec.name(), new Open(closed, spec.keys()))) {
      watcher.accept(spec.name());
    }
  }
}
