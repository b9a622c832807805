package io.herdless.internal.transport.server;

import java.util.concurrent.atomic.AtomicLong;

/** Bounds the bytes of the large requests that a server holds at once, over all its connections. */
final class RequestBudget {
  private static final int HEAP_SHARES = 8;

  private final long limit;
  private final AtomicLong taken = new AtomicLong();

  /** Always has room for one request of the largest size. */
  RequestBudget(int maxBodyBytes) {
    limit = Math.max(maxBodyBytes, Runtime.getRuntime().maxMemory() / HEAP_SHARES);
  }

  boolean take(long bytes) {
    if (taken.addAndGet(bytes) <= limit) {
      return true;
    }
    giveBack(bytes);
    return false;
  }

  void giveBack(long bytes) {
    taken.addAndGet(-bytes);
  }
}
