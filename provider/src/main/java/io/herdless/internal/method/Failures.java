package io.herdless.internal.method;

import io.herdless.internal.Text;
import io.herdless.internal.codec.types.ClassShape;
import io.herdless.internal.codec.types.JdkTypes;
import java.lang.reflect.Array;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Stream;
import javax.cache.Cache;
import javax.cache.CacheException;
import javax.cache.annotation.CacheResult;
import org.jspecify.annotations.Nullable;

/** The exception cache of one {@code @CacheResult} call. */
public final class Failures {
  private static final int MOST_CAUSES = 16;

  private final CacheResult annotation;
  private final Supplier<@Nullable Object> lookUp;
  private final Consumer<Throwable> store;

  private Failures(
      CacheResult annotation, Supplier<@Nullable Object> lookUp, Consumer<Throwable> store) {
    this.annotation = annotation;
    this.lookUp = lookUp;
    this.store = store;
  }

  /**
   * One of Herdless's. An exception enters it as any value does, as the result of a function, and
   * so one from a transaction that rolls back is never shared.
   */
  public static Failures shared(Site site, MethodCache cache, Object key, CacheResult annotation) {
    // The method may change an argument before it throws, and the key with it.
    Slot before = cache.slotOf(key);
    return new Failures(
        annotation,
        () -> peek(cache, key),
        thrown -> {
          if (before != null && before.equals(cache.slotOf(key))) {
            share(site, cache, key, thrown);
          }
        });
  }

  /** Another provider's. */
  public static Failures put(Cache<Object, Object> cache, Object key, CacheResult annotation) {
    return new Failures(annotation, () -> cache.get(key), thrown -> cache.put(key, thrown));
  }

  public static Failures none(CacheResult annotation) {
    return new Failures(annotation, () -> null, thrown -> {});
  }

  /** JSR-107's rule for a pair of lists, of which an empty first one stands for all. */
  public static boolean matches(Throwable thrown, Class<?>[] included, Class<?>[] excluded) {
    return (included.length == 0 || Stream.of(included).anyMatch(type -> type.isInstance(thrown)))
        && Stream.of(excluded).noneMatch(type -> type.isInstance(thrown));
  }

  /** Throws what the method threw before, as a {@link Thrown}. */
  public void throwIfCached() {
    if (!annotation.skipGet() && lookUp.get() instanceof Throwable failure) {
      throw new Thrown(failure);
    }
  }

  /**
   * Runs the method. It looks first, since the caller that had the lease before this one may have
   * failed meanwhile. Its own failure is in the cache before its lease goes back.
   */
  public @Nullable Object around(Supplier<@Nullable Object> method) {
    throwIfCached();
    try {
      return method.get();
    } catch (Thrown e) {
      if (matches(e.original(), annotation.cachedExceptions(), annotation.nonCachedExceptions())) {
        store.accept(e.original());
      }
      throw e;
    }
  }

  private static @Nullable Object peek(MethodCache cache, Object key) {
    try {
      return cache.cache.get(key);
    } catch (CacheException | IllegalStateException e) {
      // The method's own cache reports a fault of the key or the fleet.
      return null;
    }
  }

  private static void share(Site site, MethodCache cache, Object key, Throwable thrown) {
    Miss miss = Miss.current();
    if ((miss != null && miss.isPrivate())
        || causesOf(thrown).anyMatch(PassingFailures::includes)) {
      return;
    }
    Field lost = causesOf(thrown).flatMap(Failures::transientState).findFirst().orElse(null);
    if (lost != null) {
      site.warnOnce("an exception that it threw was not cached, since a copy would lack " + lost);
      return;
    }
    Consumer<RuntimeException> warn =
        failure ->
            site.warnOnce(
                "an exception that it threw was not cached: "
                    + Text.oneLine(String.valueOf(failure.getMessage())));
    var unused =
        new Site(Site.Shape.VALUE, site.toString(), site.container, false)
            .call(List.of(new SharedCall.Step(cache, key, warn)), () -> thrown)
            .invoke();
  }

  private static Stream<Throwable> causesOf(Throwable thrown) {
    return Stream.iterate(thrown, Objects::nonNull, Throwable::getCause).limit(MOST_CAUSES);
  }

  /** The transient fields that are set, as is the response in one of JAX-RS's exceptions. */
  private static Stream<Field> transientState(Throwable thrown) {
    return Stream.<Class<?>>iterate(
            thrown.getClass(), type -> !JdkTypes.isJdk(type), Class::getSuperclass)
        .flatMap(level -> Stream.of(level.getDeclaredFields()))
        .filter(field -> ClassShape.isTransient(field) && !Modifier.isStatic(field.getModifiers()))
        .filter(
            field ->
                !field.trySetAccessible()
                    || !Objects.equals(
                        ClassShape.get(field, thrown),
                        Array.get(Array.newInstance(field.getType(), 1), 0)));
  }
}
