package io.herdless.internal.jcache;

import io.herdless.internal.runtime.NodeLog;
import java.lang.management.ManagementFactory;
import java.net.URI;
import java.util.function.Supplier;
import javax.management.JMException;
import javax.management.ObjectName;
import org.jspecify.annotations.Nullable;

/** One MXBean that can be switched on and off. It never unregisters a bean that is another's. */
final class BeanSlot<T> implements AutoCloseable {
  private final String name;
  private final Supplier<T> factory;
  private final NodeLog log;
  private volatile @Nullable T bean;
  private @Nullable ObjectName registered;
  private boolean closed;

  BeanSlot(String name, Supplier<T> factory, NodeLog log) {
    this.name = name;
    this.factory = factory;
    this.log = log;
  }

  /** The name that JCache fixes for a cache's bean of this type. */
  static String jcacheName(String type, URI manager, String cache) {
    return "javax.cache:type="
        + type
        + ",CacheManager="
        + safe(manager.toString())
        + ",Cache="
        + safe(cache);
  }

  /** Replaces what an object name reserves with dots, as JCache says. */
  static String safe(String part) {
    return part.replaceAll("[,:=\n\"*?]", ".");
  }

  /** The bean, or null while it is off. */
  @Nullable T bean() {
    return bean;
  }

  synchronized void enable(boolean enabled) {
    try {
      if (enabled && !closed && bean == null) {
        bean = factory.get();
        registered =
            ManagementFactory.getPlatformMBeanServer()
                .registerMBean(bean, new ObjectName(name))
                .getObjectName();
      } else if (!enabled) {
        ObjectName ours = registered;
        bean = null;
        registered = null;
        if (ours != null) {
          ManagementFactory.getPlatformMBeanServer().unregisterMBean(ours);
        }
      }
    } catch (JMException e) {
      log.warn(
          "The MXBean "
              + name
              + " could not be "
              + (enabled ? "registered: " : "unregistered: ")
              + e);
    }
  }

  @Override
  public synchronized void close() {
    enable(false);
    closed = true;
  }
}
