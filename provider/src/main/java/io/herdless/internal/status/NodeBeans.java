package io.herdless.internal.status;

import io.herdless.internal.cache.Group;
import io.herdless.internal.cache.Groups;
import io.herdless.internal.cluster.Cluster;
import io.herdless.internal.runtime.BeanSlot;
import io.herdless.internal.runtime.NodeLog;
import java.lang.management.ManagementFactory;
import java.util.HashMap;
import java.util.Map;
import javax.management.ObjectName;
import org.jspecify.annotations.Nullable;

/**
 * Keeps one MXBean for a node and one for each of its open caches.
 *
 * <p>The node's bean reserves a name, which its caches' beans then carry. So it is registered first
 * and released last, and managers in one JVM never contend for a cache's name.
 */
public final class NodeBeans implements AutoCloseable {
  private static final String DOMAIN = "io.herdless";
  private static final String SINGLE_NODE = "local";

  private final NodeLog log;
  private final Map<String, BeanSlot<CacheBean>> caches = new HashMap<>();
  private @Nullable BeanSlot<NodeBean> node;
  private boolean closed;

  public NodeBeans(NodeLog log) {
    this.log = log;
  }

  /** Registers the beans, and follows the groups from now on. A single node has no cluster. */
  public synchronized void publish(Groups groups, @Nullable Cluster cluster) {
    if (!closed) {
      String nodeName = registerNode(cluster);
      groups.watch(cache -> update(nodeName, cache, groups));
      groups.all().forEach(group -> update(nodeName, group.owner().id().name(), groups));
    }
  }

  @Override
  public synchronized void close() {
    closed = true;
    caches.values().forEach(BeanSlot::close);
    caches.clear();
    if (node != null) {
      node.close();
    }
  }

  private String registerNode(@Nullable Cluster cluster) {
    String wanted = cluster == null ? SINGLE_NODE : cluster.self();
    // The server is the one lock that copies of this class in other class loaders share.
    synchronized (ManagementFactory.getPlatformMBeanServer()) {
      for (int number = 1; ; number++) {
        String name = ObjectName.quote(number == 1 ? wanted : wanted + "#" + number);
        BeanSlot<NodeBean> slot =
            new BeanSlot<>(DOMAIN + ":type=Node,node=" + name, () -> new NodeBean(cluster), log);
        if (!slot.isNameTaken()) {
          node = slot;
          slot.enable(true);
          return name;
        }
      }
    }
  }

  /** Goes by what is open now, since word of a close and of a reopening may come in any order. */
  private synchronized void update(String nodeName, String cache, Groups groups) {
    BeanSlot<CacheBean> old = caches.remove(cache);
    if (old != null) {
      old.close();
    }
    Group<?, ?> group = groups.find(cache);
    if (group != null && !closed) {
      BeanSlot<CacheBean> slot =
          new BeanSlot<>(
              DOMAIN + ":type=Cache,node=" + nodeName + ",name=" + ObjectName.quote(cache),
              () -> new CacheBean(group),
              log);
      caches.put(cache, slot);
      slot.enable(true);
    }
  }
}
