package io.herdless.internal.node;

import io.herdless.internal.cache.SharedBudget;
import io.herdless.internal.jcache.Node;
import io.herdless.internal.peer.Limits;
import io.herdless.internal.runtime.NodeLog;
import io.herdless.internal.runtime.NodeThreads;
import io.herdless.internal.settings.NodeSettings;
import io.herdless.internal.status.NodeBeans;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Executor;

/** What a node has with or without peers. */
abstract sealed class BaseNode implements Node permits SingleNode, FleetNode {
  private static final int HEAP_SHARED_ONE_IN = 4;
  private static final Duration CACHE_IDLE_AFTER = Duration.ofSeconds(10);

  final NodeLog log = new NodeLog();
  final NodeBeans beans = new NodeBeans(log);
  final NodeThreads threads;
  final Limits limits;
  final SharedBudget budget;

  BaseNode(NodeSettings settings, ClassLoader classLoader) {
    threads = new NodeThreads(classLoader, log);
    limits =
        new Limits(
            settings.maxConcurrentLoads(),
            settings.maxQueuedLoads(),
            settings.maxKeyBytes(),
            settings.maxValueBytes());
    budget =
        new SharedBudget(
            settings.maxTotalBytes().orElse(Runtime.getRuntime().maxMemory() / HEAP_SHARED_ONE_IN),
            CACHE_IDLE_AFTER);
  }

  @Override
  public final Executor workers() {
    return threads.workers();
  }

  @Override
  public final NodeLog log() {
    return log;
  }

  /** The end of the start-up line. */
  final String describeCaches() {
    List<String> names = groups().all().stream().map(group -> group.owner().id().name()).toList();
    return names.isEmpty()
        ? "no caches declared in properties"
        : "caches " + String.join(", ", names);
  }
}
