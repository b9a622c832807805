package io.herdless.internal.runtime;

import java.lang.management.ManagementFactory;
import java.lang.management.ThreadInfo;
import java.lang.management.ThreadMXBean;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Asks the JVM why a thread stands still. It tells nothing of virtual threads' locks. */
final class Stalls {
  private static final int MAX_LOCKS_IN_A_ROW = 8;
  private static final int FRAMES_SHOWN = 4;
  private static final Duration STILLNESS = Duration.ofMillis(100);

  private Stalls() {}

  static boolean isBlockedByThisThread(Thread thread) {
    ThreadMXBean threads = ManagementFactory.getThreadMXBean();
    ThreadInfo info = threads.getThreadInfo(thread.getId());
    if (isRunning(info) && threads.isThreadCpuTimeSupported() && isInitialisingAClass()) {
      // The JVM shows a wait for a class's initialiser as a thread that runs and uses no time.
      long before = threads.getThreadCpuTime(thread.getId());
      long end = System.nanoTime() + STILLNESS.toNanos();
      while (end - System.nanoTime() > 0 && !Thread.currentThread().isInterrupted()) {
        LockSupport.parkNanos(end - System.nanoTime());
      }
      return before >= 0 && before == threads.getThreadCpuTime(thread.getId());
    }
    // The holder of its lock may be waiting for a lock too, and so on.
    for (int i = 0; i < MAX_LOCKS_IN_A_ROW && info != null && info.getLockOwnerId() > 0; i++) {
      if (info.getLockOwnerId() == Thread.currentThread().getId()) {
        return true;
      }
      info = threads.getThreadInfo(info.getLockOwnerId());
    }
    return false;
  }

  static String describe(Thread thread) {
    ThreadInfo info = ManagementFactory.getThreadMXBean().getThreadInfo(thread.getId());
    String lock =
        info == null || info.getLockOwnerName() == null
            ? ""
            : " on the lock " + info.getLockName() + ", held by " + info.getLockOwnerName() + ",";
    List<StackTraceElement> stack = List.of(thread.getStackTrace());
    // Where it waits, and then the code outside the JDK that led there.
    Stream<StackTraceElement> callers =
        stack.stream()
            .skip(1)
            .filter(
                frame ->
                    frame.getModuleName() == null
                        || !frame.getModuleName().matches("(java|jdk)\\..*"));
    return "%s was %s%s at %s"
        .formatted(
            thread.getName(),
            thread.getState(),
            lock,
            Stream.concat(stack.stream().limit(1), callers)
                .limit(FRAMES_SHOWN)
                .map(String::valueOf)
                .collect(Collectors.joining(", from ")));
  }

  private static boolean isRunning(@Nullable ThreadInfo info) {
    return info != null && info.getThreadState() == Thread.State.RUNNABLE && !info.isInNative();
  }

  private static boolean isInitialisingAClass() {
    return StackWalker.getInstance()
        .walk(frames -> frames.anyMatch(frame -> frame.getMethodName().equals("<clinit>")));
  }
}
