package io.herdless.benchmarks.node;

import java.lang.management.ManagementFactory;
import java.util.HashMap;
import java.util.Map;
import javax.management.JMException;
import javax.management.ObjectName;

/** Measures this JVM's heap. */
public final class Heap {
  private static final Map<Long, Long> ALLOCATED = new HashMap<>();

  private Heap() {}

  /** The exact size of all live objects, from the last line of a class histogram. */
  public static long liveBytes() {
    try {
      String histogram =
          ManagementFactory.getPlatformMBeanServer()
              .invoke(
                  new ObjectName("com.sun.management:type=DiagnosticCommand"),
                  "gcClassHistogram",
                  new Object[] {new String[0]},
                  new String[] {String[].class.getName()})
              .toString()
              .strip();
      return Long.parseLong(histogram.substring(histogram.lastIndexOf(' ') + 1));
    } catch (JMException e) {
      throw new IllegalStateException("This JVM gives no class histogram", e);
    }
  }

  /** A thread that has ended keeps its last count, or the sum would fall. */
  static synchronized long allocatedBytes() {
    var threads = ManagementFactory.getPlatformMXBean(com.sun.management.ThreadMXBean.class);
    for (long id : threads.getAllThreadIds()) {
      ALLOCATED.merge(id, Math.max(0, threads.getThreadAllocatedBytes(id)), Math::max);
    }
    return ALLOCATED.values().stream().mapToLong(Long::longValue).sum();
  }

  static long fullCollectionNanos() {
    long start = System.nanoTime();
    ManagementFactory.getMemoryMXBean().gc();
    return System.nanoTime() - start;
  }
}
