package io.herdless.internal.group;

import java.lang.management.ManagementFactory;
import java.lang.management.ThreadInfo;
import java.lang.management.ThreadMXBean;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Finds the loads that stand still because of a thread that is waiting for a cache. It may hold a
 * lock that their loader needs, as while Spring makes a lazy bean, or be initialising its class.
 *
 * <p>Any number of callers may ask, and the node's threads are looked at only a few times a second.
 */
final class Stalls {
  static final Duration INTERVAL = Duration.ofMillis(400);

  private static final int MAX_LOCKS_IN_A_ROW = 8;
  private static final int FRAMES_SHOWN = 4;

  private final Supplier<List<LoadJob>> jobs;
  private long lookedAt = System.nanoTime() - INTERVAL.toNanos();
  private Map<LoadJob, Long> cpuTimes = Map.of();
  private Map<Long, List<LoadJob>> byLockHolder = Map.of();

  /** The JVM shows a wait for a class's initialiser as a thread that runs and uses no time. */
  private List<LoadJob> motionless = List.of();

  Stalls(Supplier<List<LoadJob>> jobs) {
    this.jobs = jobs;
  }

  /** Runs on this thread the load at the end of its wait, if this thread is what blocks it. */
  void takeOverIfBlocked(Flight awaited) {
    List<LoadJob> chain = LoadJob.behind(awaited);
    LoadJob last = chain.isEmpty() ? null : chain.get(chain.size() - 1);
    if (last instanceof LoaderCall
        && blockedByThisThread().contains(last)
        && !awaited.isAnswered()) {
      last.takeOver();
    }
  }

  /** Where a load stands now, as a clause. */
  static String whereabouts(LoadJob job) {
    Thread thread = job.thread();
    if (thread == null) {
      return "the load was still waiting for a turn";
    }
    List<StackTraceElement> stack = List.of(thread.getStackTrace());
    // Where it waits, and then the code outside the JDK that led there.
    Stream<StackTraceElement> callers =
        stack.stream()
            .skip(1)
            .filter(
                frame ->
                    frame.getModuleName() == null
                        || !frame.getModuleName().matches("(java|jdk)\\..*"));
    ThreadInfo info = infoOf(job);
    String lock =
        info == null || info.getLockOwnerName() == null
            ? ""
            : " on the lock " + info.getLockName() + ", held by " + info.getLockOwnerName() + ",";
    return "the loader's thread %s was %s%s at %s"
        .formatted(
            thread.getName(),
            thread.getState(),
            lock,
            Stream.concat(stack.stream().limit(1), callers)
                .limit(FRAMES_SHOWN)
                .map(String::valueOf)
                .collect(Collectors.joining(", from ")));
  }

  private List<LoadJob> blockedByThisThread() {
    List<LoadJob> blocked;
    List<LoadJob> waitingForAClass;
    synchronized (this) {
      if (System.nanoTime() - lookedAt >= INTERVAL.toNanos() / 2) {
        look();
      }
      blocked =
          new ArrayList<>(byLockHolder.getOrDefault(Thread.currentThread().getId(), List.of()));
      waitingForAClass = motionless;
    }
    // At the look, this thread may have held one of the node's own locks for a moment. Here it
    // holds none.
    blocked.removeIf(job -> !isBlockedByThisThread(job));
    if (!waitingForAClass.isEmpty()
        && StackWalker.getInstance()
            .walk(frames -> frames.anyMatch(frame -> frame.getMethodName().equals("<clinit>")))) {
      blocked.addAll(waitingForAClass);
    }
    return blocked;
  }

  private static boolean isBlockedByThisThread(LoadJob job) {
    return lockHolders(infoOf(job)).contains(Thread.currentThread().getId());
  }

  private static @Nullable ThreadInfo infoOf(LoadJob job) {
    Thread thread = job.thread();
    return thread == null
        ? null
        : ManagementFactory.getThreadMXBean().getThreadInfo(thread.getId());
  }

  /** The holder of the lock that a thread waits for, the holder of that one's, and so on. */
  private static List<Long> lockHolders(@Nullable ThreadInfo waiter) {
    List<Long> holders = new ArrayList<>(0);
    ThreadInfo info = waiter;
    while (holders.size() < MAX_LOCKS_IN_A_ROW && info != null && info.getLockOwnerId() > 0) {
      holders.add(info.getLockOwnerId());
      info = ManagementFactory.getThreadMXBean().getThreadInfo(info.getLockOwnerId());
    }
    return holders;
  }

  private void look() {
    ThreadMXBean threads = ManagementFactory.getThreadMXBean();
    Map<LoadJob, Long> times = new HashMap<>();
    byLockHolder = new HashMap<>();
    motionless = new ArrayList<>();
    for (LoadJob job : jobs.get()) {
      ThreadInfo info = infoOf(job);
      if (info != null
          && info.getThreadState() == Thread.State.RUNNABLE
          && !info.isInNative()
          && threads.isThreadCpuTimeSupported()) {
        Long time = threads.getThreadCpuTime(info.getThreadId());
        times.put(job, time);
        if (time >= 0 && time.equals(cpuTimes.get(job))) {
          motionless.add(job);
        }
      }
      for (Long holder : lockHolders(info)) {
        byLockHolder.computeIfAbsent(holder, unused -> new ArrayList<>()).add(job);
      }
    }
    cpuTimes = times;
    lookedAt = System.nanoTime();
  }
}
