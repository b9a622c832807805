package io.herdless.internal.method;
import javax.cache.CacheException;
import io.herdless.internal.Text;
import java.util.stream.Stream;
import javax.cache.annotation.CacheResult;
import java.util.List;
import org.jspecify.annotations.Nullable;
import java.util.concurrent.CancellationException;
import java.util.Objects;
import java.util.function.Supplier;

/**
 * The exception cache of one {@code @CacheResult} call. An exception enters it as any value does,
 * as the result of a function, and so one from a transaction that rolls back is never shared.
 */
public final class Failures {
  private static final int MOST_CAUSES = 16;

  private final Site site;
  private final MethodCache cache;
  private final Object key;
  private final CacheResult annotation;

  public Failures(Site site, MethodCache cache, Object key, CacheResult annotation) {
    this.site = site;
    this.cache = cache;
    this.key = key;
    this.annotation = annotation;
  }

  /** JSR-107's rule for a pair of lists, of which an empty first one stands for all. */
  public static boolean matches(Throwable thrown, Class<?>[] included, Class<?>[] excluded) {
    return (included.length == 0 || Stream.of(included).anyMatch(type -> type.isInstance(thrown)))
        && Stream.of(excluded).noneMatch(type -> type.isInstance(thrown));
  }

  /** Throws a copy of what the method threw before, as a {@link Thrown}. */
  public void throwIfCached() {
    Object known;
    try {
      known = cache.cache.get(key);
    } catch (CacheException | IllegalStateException e) {
      // The method's own cache reports a fault of the key or the fleet.
      return;
    }
    if (known instanceof Throwable failure) {
      throw new Thrown(failure);
    }
  }

  /**
   * Runs the method. It looks again first, since the caller that had the lease before this one may
   * have failed meanwhile. Its own failure is in the cache before its lease goes back.
   */
  public @Nullable Object around(Supplier<@Nullable Object> method) {
    throwIfCached();
    try {
      return method.get();
    } catch (Thrown e) {
      keep(e.original());
      throw e;
    }
  }

  /** Caches what the method threw, if the annotation asks for that. */
  public void keep(Throwable thrown) {
    Miss miss = Miss.current();
    if (!matches(thrown, annotation.cachedExceptions(), annotation.nonCachedExceptions())
        || (miss != null && miss.isPrivate())
        || saysNothingOfTheKey(thrown)) {
      return;
    }
    SharedCall.Step step =
        new SharedCall.Step(
            cache,
            key,
            failure ->
                site.warnOnce(
                    "a " + thrown.getClass().getName() + " that it threw was not cached: " + Text.oneLine(String.valueOf(failure.getMessage()))));
    Site storing = new Site(Site.Shape.VALUE, site.toString(), site.container, false);
    var unused = storing.call(List.of(step), () -> thrown).invoke();
  }

  /** Such a failure is its caller's, this JVM's or a cache's, and would be kept for good. */
  private static boolean saysNothingOfTheKey(Throwable thrown) {
    return Stream.iterate(thrown, Objects::nonNull, Throwable::getCause)
        .limit(MOST_CAUSES)
        .anyMatch(
            cause ->
                cause instanceof InterruptedException
                    || cause instanceof CancellationException
                    || cause instanceof VirtualMachineError
                    || cause instanceof LinkageError
                    || cause instanceof CacheException);
  }
}
