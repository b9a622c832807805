package io.herdless.spring.call;

import io.herdless.internal.load.Missed;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.interceptor.CacheErrorHandler;
import org.springframework.cache.interceptor.CacheOperationInvoker;

/**
 * One call of a cached method, inside a get on each of its Herdless caches. Whatever the
 * application's code throws travels in a {@link ThrowableWrapper}, so any other exception is the
 * cache's own.
 */
class SharedCall implements CacheOperationInvoker {
  /**
   * One of those gets.
   *
   * @param keep false for a result that {@code unless} vetoes
   * @param keyNow works the key out again on the thread that asks, or gives null if that thread
   *     would use another cache
   */
  record Step(
      SpringCache cache,
      Object key,
      Predicate<@Nullable Object> keep,
      Supplier<@Nullable Object> keyNow) {

    Step(SpringCache cache, Object key) {
      this(cache, key, value -> true, () -> key);
    }
  }

  private static final Missed FAILED_LOOK = new Missed("");

  final Site site;
  final List<Step> steps;
  final CacheErrorHandler errors;

  private final CacheOperationInvoker method;

  /** What the call's first look gave, if the miss follows at once on the same thread. */
  private @Nullable Missed firstLook;

  private volatile boolean hasReturned;
  private volatile @Nullable Object returned;

  SharedCall(Site site, List<Step> steps, CacheOperationInvoker method, CacheErrorHandler errors) {
    this.site = site;
    this.steps = steps.size() == 1 ? steps : inOneOrder(steps);
    this.method = method;
    this.errors = errors;
  }

  static SharedCall of(
      Site site, List<Step> steps, CacheOperationInvoker method, CacheErrorHandler errors) {
    return switch (site.shape) {
      case VALUE, OPTIONAL -> new SharedCall(site, steps, method, errors);
      case FUTURE -> new FutureCall(site, steps, method, errors);
      case PUBLISHER -> PublisherCall.of(site, steps, method, errors);
    };
  }

  @Override
  public final @Nullable Object invoke() {
    Object here = lookFirst();
    return here instanceof Missed ? miss() : wrap(here);
  }

  /** The value if this node holds it in the first cache, and otherwise a {@link Missed}. */
  final @Nullable Object lookFirst() {
    Object here;
    try {
      here = steps.get(0).cache.getHere(steps.get(0).key);
    } catch (RuntimeException e) {
      // The miss looks again, and reports the failure.
      return FAILED_LOOK;
    }
    // A publisher may be subscribed to much later, when the value is there.
    if (here instanceof Missed missed && site.shape != Site.Shape.PUBLISHER) {
      firstLook = missed;
    }
    return here;
  }

  /** As above, for one of a miss's gets, and with no second encoding of the first key. */
  final @Nullable Object look(int index) {
    Step step = steps.get(index);
    return index == 0 && firstLook != null ? firstLook : step.cache.getHere(step.key);
  }

  /** A value as the method would have returned it. */
  @Nullable Object wrap(@Nullable Object value) {
    return site.shape == Site.Shape.OPTIONAL && !(value instanceof Optional<?>)
        ? Optional.ofNullable(value)
        : value;
  }

  @Nullable Object miss() {
    return wrap(
        new Miss(this, Transaction.ofThisThread(), Miss.current())
            .await(
                () -> {
                  Object result = run();
                  return site.shape == Site.Shape.OPTIONAL && result instanceof Optional<?> optional
                      ? optional.orElse(null)
                      : result;
                }));
  }

  /**
   * An invocation can proceed only once, although a failed get or a new subscriber may ask again.
   */
  final @Nullable Object run() {
    if (!hasReturned) {
      returned = method.invoke();
      hasReturned = true;
    }
    return returned;
  }

  /**
   * Whether this thread would have made the same gets as the caller's did. If not, it lacks
   * something that the result depends on, such as the tenant.
   */
  final boolean hasCallersContext() {
    boolean isSame;
    try {
      isSame = steps.stream().allMatch(step -> step.cache.isOneKey(step.key, step.keyNow.get()));
    } catch (RuntimeException e) {
      isSame = false;
    }
    if (!isSame && site.readsThread) {
      site.propagation.losses.incrementAndGet();
      site.warnOnce(
          "it had to run on another thread than its caller's, where its key or its cache came out"
              + " differently. That result may be wrong, and was not cached. Carry the"
              + " ThreadLocal that it reads with a TaskDecorator bean or Micrometer's context"
              + " propagation.");
    }
    return isSame;
  }

  /**
   * Tells whether a method that runs away from its call may be shared. Only a thread that must not
   * block has to leave it so. If that loses its context, it keeps its later calls for itself.
   */
  final boolean isTrustedElsewhere(boolean callerMayBlock) {
    boolean hasContext = hasCallersContext();
    if (!callerMayBlock && !hasContext && site.readsThread) {
      site.needsItsThread = true;
    }
    return hasContext && !callerMayBlock;
  }

  /** Two methods that named the same caches in other orders could each wait for the other. */
  private static List<Step> inOneOrder(List<Step> steps) {
    Set<List<Object>> seen = new HashSet<>();
    return steps.stream()
        .filter(step -> seen.add(List.of(step.cache.getName(), step.key)))
        .sorted(Comparator.comparing(step -> step.cache.getName()))
        .toList();
  }
}
