package io.herdless.internal.jcache;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.herdless.internal.runtime.NodeLog;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import javax.cache.CacheException;
import javax.cache.configuration.Factory;

/**
 * The objects made from a user's factories, which are closed with their cache or listener.
 *
 * <p>Loaders and listeners run on the node's threads, so a call may be about to begin when the
 * application closes the cache. A loader that connects lazily would then connect again after its
 * {@code close}, and leak. So each call is bracketed by {@link #enter} and {@link #exit}: none
 * begins after the close, which waits a little for those under way.
 */
final class Resources implements AutoCloseable {
  private static final Duration PATIENCE = Duration.ofSeconds(1);

  private final String cache;
  private final NodeLog log;

  /** One object may play several roles in a cache. It is closed when the last of them ends. */
  private final Map<AutoCloseable, Integer> roles;

  private final List<AutoCloseable> open = new ArrayList<>();
  private final List<Thread> callers = new ArrayList<>();
  private boolean closed;

  Resources(String cache, NodeLog log) {
    this(cache, log, Collections.synchronizedMap(new IdentityHashMap<>()));
  }

  private Resources(String cache, NodeLog log, Map<AutoCloseable, Integer> roles) {
    this.cache = cache;
    this.log = log;
    this.roles = roles;
  }

  /** More resources of the same cache, which are closed on their own. */
  Resources sibling() {
    return new Resources(cache, log, roles);
  }

  <T> T create(Factory<? extends T> factory, String role) {
    T made = factory.create();
    if (made == null) {
      throw new CacheException("The " + role + " factory of cache '" + cache + "' returned null");
    }
    if (made instanceof AutoCloseable closeable) {
      roles.merge(closeable, 1, Integer::sum);
      synchronized (this) {
        open.add(closeable);
      }
    }
    return made;
  }

  /** Tells whether this thread may call the objects. If so, it must {@link #exit} afterwards. */
  synchronized boolean enter() {
    return !closed && callers.add(Thread.currentThread());
  }

  synchronized void exit() {
    callers.remove(Thread.currentThread());
    if (closed) {
      notifyAll();
    }
  }

  @Override
  public void close() {
    for (AutoCloseable resource : stopCalls()) {
      if (roles.computeIfPresent(resource, (same, count) -> count == 1 ? null : count - 1)
          == null) {
        try {
          resource.close();
        } catch (Exception | Error e) {
          log.warn(
              "Cache '" + cache + "' failed to close " + resource.getClass().getName() + ": " + e);
        }
      }
    }
  }

  /** The wait is short, since closing a stuck loader may be just what frees it. */
  private synchronized List<AutoCloseable> stopCalls() {
    closed = true;
    List<AutoCloseable> toClose = List.copyOf(open);
    open.clear();
    long deadline = System.nanoTime() + PATIENCE.toNanos();
    try {
      while (!toClose.isEmpty() && othersAreCalling() && deadline - System.nanoTime() > 0) {
        NANOSECONDS.timedWait(this, deadline - System.nanoTime());
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    return toClose;
  }

  private boolean othersAreCalling() {
    return !callers.stream().allMatch(Thread.currentThread()::equals);
  }
}
