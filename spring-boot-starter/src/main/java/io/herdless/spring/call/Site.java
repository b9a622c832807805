package io.herdless.spring.call;

import java.lang.reflect.Method;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLongArray;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import org.springframework.core.KotlinDetector;
import org.springframework.core.MethodParameter;
import org.springframework.core.ReactiveAdapter;
import org.springframework.core.ReactiveAdapterRegistry;
import org.springframework.util.ClassUtils;

/** One cached method of one class, and what its calls have shown about it. */
public final class Site {
  enum Shape {
    VALUE,
    OPTIONAL,
    FUTURE,
    PUBLISHER
  }

  static final boolean HAS_REACTOR = isPresent("reactor.core.publisher.Mono");

  private static final long REMEMBER_NANOS = Duration.ofMinutes(1).toNanos();
  private static final int KEYS_REMEMBERED = 256;

  final Shape shape;

  /** Null for a suspending function, which Spring's proxy turns into a Mono or Flux and back. */
  final @Nullable ReactiveAdapter adapter;

  final boolean isMultiValue;
  final Propagation propagation;

  /** Whether its key or its cache may come from more than its arguments, as a tenant's does. */
  final boolean readsThread;

  /** Whether that has been seen not to follow a call from an event loop to the node's threads. */
  volatile boolean needsItsThread;

  /**
   * How long a caller's thread stays after hearing that another has the lease. A caller that failed
   * a moment ago may still be giving it back, and then this one must run the method itself.
   */
  final Duration linger;

  /** How long a publisher keeps its lease while no one subscribes to it. */
  final Duration grace;

  private final String name;
  private final AtomicBoolean hasWarned = new AtomicBoolean();

  /** When a publisher was last left unused, by the hash of its key. Zero is never. */
  private final AtomicLongArray unsubscribedAt;

  /** A call of a {@link org.springframework.cache.Cache} in the application's own code. */
  Site(Shape shape, String name, Propagation propagation) {
    this(shape, name, propagation, null, false, false);
  }

  private Site(
      Shape shape,
      String name,
      Propagation propagation,
      @Nullable ReactiveAdapter adapter,
      boolean isMultiValue,
      boolean readsThread) {
    this.shape = shape;
    this.name = name;
    this.propagation = propagation;
    this.adapter = adapter;
    this.isMultiValue = isMultiValue;
    this.readsThread = readsThread;
    unsubscribedAt = new AtomicLongArray(shape == Shape.PUBLISHER ? KEYS_REMEMBERED : 0);
    // Where the thread matters, a waiter outstays an unused publisher, and so can take its lease.
    boolean outstays = readsThread && shape == Shape.PUBLISHER;
    grace = Duration.ofMillis(outstays ? 200 : 1000);
    linger = Duration.ofMillis(outstays ? 400 : 100);
  }

  /**
   * Looks at a method.
   *
   * @param unwrapsOptional Spring does that for its own annotations, and not for JSR-107's
   */
  static Site of(
      Method method, boolean readsThread, boolean unwrapsOptional, Propagation propagation) {
    String name = ClassUtils.getQualifiedMethodName(method);
    Class<?> type = method.getReturnType();
    if (type == CompletableFuture.class || type == CompletionStage.class) {
      return new Site(Shape.FUTURE, name, propagation, null, false, readsThread);
    } else if (KotlinDetector.isSuspendingFunction(method)) {
      String result = new MethodParameter(method, -1).getParameterType().getName();
      boolean isFlow = result.equals("kotlinx.coroutines.flow.Flow");
      return new Site(Shape.PUBLISHER, name, propagation, null, isFlow, readsThread);
    }
    ReactiveAdapter adapter = adapterFor(type);
    if (adapter != null) {
      return new Site(
          Shape.PUBLISHER, name, propagation, adapter, adapter.isMultiValue(), readsThread);
    }
    boolean isOptional = unwrapsOptional && type == Optional.class;
    return new Site(
        isOptional ? Shape.OPTIONAL : Shape.VALUE, name, propagation, null, false, readsThread);
  }

  /** The library that a method's result cannot be cached without, if the application lacks it. */
  public static @Nullable String missingLibrary(Method method) {
    if (KotlinDetector.isSuspendingFunction(method)) {
      if (!isPresent("kotlinx.coroutines.reactor.MonoKt")) {
        return "org.jetbrains.kotlinx:kotlinx-coroutines-reactor";
      }
      return isPresent("kotlin.reflect.full.KClasses")
          ? null
          : "org.jetbrains.kotlin:kotlin-reflect";
    }
    return !HAS_REACTOR && adapterFor(method.getReturnType()) != null
        ? "io.projectreactor:reactor-core"
        : null;
  }

  static boolean isPresent(String className) {
    return ClassUtils.isPresent(className, Site.class.getClassLoader());
  }

  boolean blocks() {
    return shape == Shape.VALUE || shape == Shape.OPTIONAL;
  }

  void noteUnsubscribed(Object key) {
    unsubscribedAt.set(Math.floorMod(key.hashCode(), KEYS_REMEMBERED), System.nanoTime());
  }

  /**
   * Whether a key's publishers are made on the chance that they are needed, as by switchIfEmpty.
   */
  boolean isLeftUnsubscribed(Object key) {
    long last = unsubscribedAt.get(Math.floorMod(key.hashCode(), KEYS_REMEMBERED));
    return last != 0 && System.nanoTime() - last < REMEMBER_NANOS;
  }

  void warnOnce(String message) {
    if (hasWarned.compareAndSet(false, true)) {
      LogFactory.getLog(Site.class).warn(name + ": " + message);
    }
  }

  @Override
  public String toString() {
    return name;
  }

  private static @Nullable ReactiveAdapter adapterFor(Class<?> type) {
    return CompletionStage.class.isAssignableFrom(type)
        ? null
        : ReactiveAdapterRegistry.getSharedInstance().getAdapter(type);
  }
}
