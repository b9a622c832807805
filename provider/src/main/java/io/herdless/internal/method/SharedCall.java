package io.herdless.internal.method;

import io.herdless.internal.load.Missed;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * One call of a cached method, inside a get on each of its Herdless caches. Whatever the
 * application's code throws travels in a {@link Thrown}, so any other exception is the cache's own.
 */
public class SharedCall {
  /**
   * One of those gets.
   *
   * @param keep false for a result that {@code unless} vetoes
   * @param keyNow works the key out again on the thread that asks, or gives null if that thread
   *     would use another cache
   * @param onError hears of the cache's own failure. If it returns, the method runs uncached.
   */
  public record Step(
      MethodCache cache,
      Object key,
      Predicate<@Nullable Object> keep,
      Supplier<@Nullable Object> keyNow,
      Consumer<RuntimeException> onError) {
    public Step(MethodCache cache, Object key, Consumer<RuntimeException> onError) {
      this(cache, key, value -> true, () -> key, onError);
    }
  }

  /** For a step whose caller is to get the cache's failure. */
  public static final Consumer<RuntimeException> THROW =
      failure -> {
        throw failure;
      };

  private static final Missed FAILED_LOOK = new Missed("");
  private static final @Nullable Object[] NO_ARGUMENTS = {};

  protected final Site site;
  protected final List<Step> steps;

  private final Supplier<@Nullable Object> method;

  /** What the call's first look gave, if the miss follows at once on the same thread. */
  private @Nullable Missed firstLook;

  private @Nullable Object[] arguments = NO_ARGUMENTS;

  /** What the arguments were, if the method may run after its caller has gone on. */
  private volatile @Nullable List<Optional<Slot>> argumentsAtCall;

  private volatile boolean hasReturned;
  private volatile @Nullable Object returned;

  protected SharedCall(Site site, List<Step> steps, Supplier<@Nullable Object> method) {
    this.site = site;
    this.steps = steps.size() == 1 ? steps : inOneOrder(steps);
    this.method = method;
  }

  /** Takes the method's arguments, which a caller that must not block may go on to change. */
  public final SharedCall with(@Nullable Object[] arguments) {
    this.arguments = arguments;
    return this;
  }

  public final @Nullable Object invoke() {
    Object here = lookFirst();
    return here instanceof Missed ? miss() : wrap(here);
  }

  /** The value if this node holds it in the first cache, and otherwise a {@link Missed}. */
  public final @Nullable Object lookFirst() {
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
  public @Nullable Object wrap(@Nullable Object value) {
    return site.shape == Site.Shape.OPTIONAL && !(value instanceof Optional<?>)
        ? Optional.ofNullable(value)
        : value;
  }

  public @Nullable Object miss() {
    return wrap(
        new Miss(this, site.container.transaction(), Miss.current())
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
  protected final @Nullable Object run() {
    if (!hasReturned) {
      returned = method.get();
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
      site.container.losses.incrementAndGet();
      site.warnOnce(
          "it had to run on another thread than its caller's, where its key or its cache came out"
              + " differently. That result may be wrong, and was not cached. Carry the"
              + " ThreadLocal that it reads between threads, as a Spring TaskDecorator bean or"
              + " Micrometer's context propagation does.");
    }
    return isSame;
  }

  /**
   * Tells whether a method that runs away from its call may be shared. Only a thread that must not
   * block has to leave it so. If that loses its context, it keeps its later calls for itself.
   */
  protected final boolean isTrustedElsewhere(boolean callerMayBlock) {
    boolean hasContext = hasCallersContext();
    if (!callerMayBlock && !hasContext && site.readsThread) {
      site.needsItsThread = true;
    }
    return hasContext && !callerMayBlock && hasCallersArguments();
  }

  /** Notes the arguments of a call from an event loop, whose method will run elsewhere. */
  protected final void noteArguments() {
    argumentsAtCall = stateOfArguments();
  }

  /** Whether the arguments are as they were noted. If not, later calls stay on their threads. */
  protected final boolean hasCallersArguments() {
    List<Optional<Slot>> before = argumentsAtCall;
    if (before == null || before.equals(stateOfArguments())) {
      return true;
    }
    site.needsItsThread = true;
    site.warnOnce(
        "it was called on an event loop and so ran on another thread, and an argument changed"
            + " meanwhile. That result may be wrong, and was not cached, nor will its later calls"
            + " from an event loop be. Give each call an object of its own, and change it neither in the caller nor in the method.");
    return false;
  }

  /** Only an argument that could be a key can be watched. */
  private List<Optional<Slot>> stateOfArguments() {
    MethodCache cache = steps.get(0).cache;
    return Arrays.stream(arguments)
        .map(each -> Optional.ofNullable(each).map(cache::slotOf))
        .toList();
  }

  /** Two methods that named the same caches in other orders could each wait for the other. */
  private static List<Step> inOneOrder(List<Step> steps) {
    Set<List<Object>> seen = new HashSet<>();
    return steps.stream()
        .filter(step -> seen.add(List.of(step.cache.cache.getName(), step.key)))
        .sorted(Comparator.comparing(step -> step.cache.cache.getName()))
        .toList();
  }
}
