package io.herdless.simulation;

import java.util.ArrayList;
import java.util.List;

/** A lock of the application's on one node. Callers may hold it, and loads may need it. */
final class AppLock {
  private static final long LOOK_INTERVAL = 50 * Scenario.MILLI;

  private final EventLoop loop;
  private final List<Thread> waiters = new ArrayList<>();
  private Ledger.Get holder;

  AppLock(EventLoop loop) {
    this.loop = loop;
  }

  boolean tryLock(Ledger.Get get) {
    holder = holder == null ? get : holder;
    return holder == get;
  }

  void unlock() {
    holder = null;
  }

  /** The call inside which this thread holds it, or null. */
  Ledger.Get heldByThisThread() {
    return holder != null && holder.thread.equals(Thread.currentThread()) ? holder : null;
  }

  /** Takes it for an instant. */
  void pass() {
    waiters.add(Thread.currentThread());
    while (holder != null && heldByThisThread() == null) {
      loop.sleep(LOOK_INTERVAL);
    }
    waiters.remove(Thread.currentThread());
  }

  boolean isBlockedByThisThread(Thread thread) {
    return heldByThisThread() != null && waiters.contains(thread);
  }
}
