package io.herdless.internal.group;

import io.herdless.internal.runtime.NodeLog;
import io.herdless.internal.runtime.NodeThreads;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentMap;
import org.jspecify.annotations.Nullable;

/** One node's open groups, by name. */
public final class Groups {
  private final ConcurrentMap<String, Group<?, ?>> byName = new ConcurrentHashMap<>();
  private final Host host;

  public Groups(Fleet fleet, Limits limits, NodeThreads threads, NodeLog log) {
    host = new Host(fleet, new LoadPool(limits, threads), limits, log);
  }

  /** Opens a group, which peers can reach until it is closed. Its name must not be in use. */
  public <K, V> Group<K, V> open(GroupSpec<K, V> spec) {
    Group<K, V> group = new Group<>(spec, host, closed -> byName.remove(spec.name(), closed));
    if (byName.putIfAbsent(spec.name(), group) != null) {
      group.close();
      throw new IllegalStateException("Cache '" + spec.name() + "' is already open");
    }
    return group;
  }

  public @Nullable Group<?, ?> find(String name) {
    return byName.get(name);
  }

  /** The open groups, sorted by name. */
  public List<Group<?, ?>> all() {
    return byName.values().stream()
        .sorted(Comparator.comparing(group -> group.owner().id().name()))
        .toList();
  }
}
