package io.herdless.internal.method;

import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** One cached method of one class, and what its calls have shown about it. */
public class Site {
  public enum Shape {
    VALUE,
    OPTIONAL,
    FUTURE,
    /** A framework's own subclass makes these calls. */
    PUBLISHER
  }

  /** A message may name a key's class, or whatever else varies from call to call. */
  private static final int MOST_WARNINGS = 8;

  public final Container container;

  /** How long a publisher keeps its lease while no one subscribes to it. */
  public final Duration grace;

  /** Whether its context has been seen not to follow a call from an event loop to the node. */
  public volatile boolean needsItsThread;

  /** Whether its annotation has an {@code unless}, or it has been seen to give what is not kept. */
  public volatile boolean mayVeto;

  final Shape shape;

  /** Whether its key or its cache may come from more than its arguments, as a tenant's does. */
  final boolean readsThread;

  /**
   * How long a caller's thread stays after hearing that another has the lease. A caller that failed
   * a moment ago may still be giving it back, and then this one must run the method itself.
   */
  final Duration linger;

  private final String name;
  private final Set<String> warnings = ConcurrentHashMap.newKeySet();

  public Site(Shape shape, String name, Container container, boolean readsThread) {
    this.shape = shape;
    this.name = name;
    this.container = container;
    this.readsThread = readsThread;
    // Where the thread matters, a waiter outstays an unused publisher, and so can take its lease.
    boolean outstays = readsThread && shape == Shape.PUBLISHER;
    grace = Duration.ofMillis(outstays ? 200 : 1000);
    linger = Duration.ofMillis(outstays ? 400 : 100);
  }

  public static boolean isFuture(Class<?> type) {
    return type == CompletableFuture.class || type == CompletionStage.class;
  }

  /**
   * Makes one call of it.
   *
   * @param method throws only {@link Thrown}
   */
  public SharedCall call(List<SharedCall.Step> steps, Supplier<@Nullable Object> method) {
    return shape == Shape.FUTURE
        ? new FutureCall(this, steps, method)
        : new SharedCall(this, steps, method);
  }

  public final void warnOnce(String message) {
    if (warnings.size() < MOST_WARNINGS && warnings.add(message)) {
      container.warn(name + ": " + message);
    }
  }

  final boolean blocks() {
    return shape == Shape.VALUE || shape == Shape.OPTIONAL;
  }

  @Override
  public final String toString() {
    return name;
  }
}
