package io.herdless.internal.runtime;

import java.lang.management.ManagementFactory;
import java.util.function.Supplier;
import javax.management.JMException;
import javax.management.MalformedObjectNameException;
import javax.management.ObjectName;
import org.jspecify.annotations.Nullable;

/** One MXBean that can be switched on and off. It never unregisters a bean that is another's. */
public final class BeanSlot<T> implements AutoCloseable {
  private final String name;
  private final Supplier<T> factory;
  private final NodeLog log;
  private volatile @Nullable T bean;
  private @Nullable ObjectName registered;
  private boolean closed;

  public BeanSlot(String name, Supplier<T> factory, NodeLog log) {
    this.name = name;
    this.factory = factory;
    this.log = log;
  }

  /** The bean, or null while it is off. */
  public @Nullable T bean() {
    return bean;
  }

  public synchronized void enable(boolean enabled) {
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

  /** Whether a bean, this one or another's, has the name now. */
  public boolean isNameTaken() {
    try {
      return ManagementFactory.getPlatformMBeanServer().isRegistered(new ObjectName(name));
    } catch (MalformedObjectNameException e) {
      return false;
    }
  }

  @Override
  public synchronized void close() {
    enable(false);
    closed = true;
  }
}
