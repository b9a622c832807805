package io.herdless.benchmarks.node;

import java.lang.management.ManagementFactory;
import java.util.Arrays;
import javax.management.JMException;
import javax.management.ObjectName;

/** Measures this JVM's heap. */
public final class Heap {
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

  static long allocatedBytes() {
    var threads = ManagementFactory.getPlatformMXBean(com.sun.management.ThreadMXBean.class);
    return Arrays.stream(threads.getThreadAllocatedBytes(threads.getAllThreadIds()))
        .filter(bytes -> bytes > 0)
        .sum();
  }

  static long fullCollectionNanos() {
    long start = System.nanoTime();
    ManagementFactory.getMemoryMXBean().gc();
    return System.nanoTime() - start;
  }
}
