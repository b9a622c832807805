package io.herdless.spring.call;

import io.herdless.internal.load.Missed;
import io.herdless.internal.method.Failures;
import io.herdless.internal.method.SharedCall;
import io.herdless.internal.method.Site;
import io.herdless.internal.method.Thrown;
import java.util.List;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.Supplier;
import javax.cache.annotation.CacheResult;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache.ValueWrapper;
import org.springframework.cache.interceptor.CacheErrorHandler;
import org.springframework.cache.interceptor.CacheOperationInvoker;
import org.springframework.cache.support.SimpleValueWrapper;

/**
 * A {@code @CacheResult} call on its way through Spring, which keeps the making of such a key to
 * itself. The call stays on its thread to hear which key Spring looks up. After a miss Spring
 * consults the cache of exceptions and invokes the method, and that invocation is the shared get.
 * Its outcome leaves by an exception, since Spring's next step would be to put it.
 */
final class PendingCall implements CacheOperationInvoker {
  private static final ThreadLocal<@Nullable PendingCall> CURRENT = new ThreadLocal<>();

  private static final class Done extends RuntimeException {
    private static final long serialVersionUID = 1;

    private final transient @Nullable Object result;

    Done(@Nullable Object result, @Nullable Throwable thrown) {
      super(null, thrown, false, false);
      this.result = result;
    }
  }

  /** What a look-up gives to a call that is only to find its key. */
  private record Asked(SpringCache cache, Object key) {}

  private final Site site;
  private final CacheResult annotation;
  private final Predicate<String> cacheNames;
  private final MethodInvocation invocation;
  private final CacheErrorHandler errors;
  private final Function<CacheOperationInvoker, @Nullable Object> spring;
  private boolean isOnlyForKey;
  private @Nullable SharedCall shared;

  /** Present if the cache of exceptions is Herdless's. */
  private @Nullable Failures failures;

  PendingCall(
      Site site,
      CacheResult annotation,
      Predicate<String> cacheNames,
      MethodInvocation invocation,
      CacheErrorHandler errors,
      Function<CacheOperationInvoker, @Nullable Object> spring) {
    this.site = site;
    this.annotation = annotation;
    this.cacheNames = cacheNames;
    this.invocation = invocation;
    this.errors = errors;
    this.spring = spring;
  }

  static @Nullable PendingCall current() {
    return CURRENT.get();
  }

  /** A key generator may itself call a cached method, so an earlier call is put back. */
  @Nullable Object start() {
    PendingCall before = CURRENT.get();
    CURRENT.set(this);
    try {
      return spring.apply(this);
    } catch (Done done) {
      if (done.getCause() != null) {
        throw new ThrowableWrapper(done.getCause());
      }
      return done.result;
    } finally {
      CURRENT.set(before);
    }
  }

  /**
   * Answers a look-up in one of Herdless's caches.
   *
   * @param plainly does one that is no part of this call
   */
  @Nullable ValueWrapper lookUp(
      SpringCache cache, Object key, Supplier<@Nullable ValueWrapper> plainly) {
    if (isOnlyForKey) {
      return cacheNames.test(cache.getName())
          ? new SimpleValueWrapper(new Asked(cache, key))
          : plainly.get();
    } else if (cache.getName().equals(annotation.exceptionCacheName())
        || (shared != null && !annotation.exceptionCacheName().isEmpty())) {
      failures = Failures.shared(site, cache.forMethods, key, annotation);
      CURRENT.set(null);
      return plainly.get();
    } else if (shared != null || !cacheNames.test(cache.getName())) {
      return plainly.get();
    }
    cache.forMethods.warnIfUnversioned(site);
    SharedCall.Step step =
        new SharedCall.Step(
            cache.forMethods,
            key,
            value -> true,
            () -> keyNow(cache),
            failure -> errors.handleCacheGetError(failure, cache, key));
    SharedCall call = site.call(List.of(step), this::run).with(invocation.getArguments());
    Object here = call.lookFirst();
    if (here instanceof Missed) {
      shared = call;
      return null;
    }
    return new SimpleValueWrapper(call.wrap(here));
  }

  @Override
  public @Nullable Object invoke() {
    if (isOnlyForKey) {
      throw new Done(null, null);
    }
    CURRENT.set(null);
    try {
      if (shared == null) {
        return run();
      }
      throw new Done(shared.miss(), null);
    } catch (Thrown e) {
      throw failures == null ? new ThrowableWrapper(e.original()) : new Done(null, e.original());
    }
  }

  /** Goes through Spring again as far as its look-up. Null if this thread has another cache. */
  private @Nullable Object keyNow(SpringCache cache) {
    PendingCall again = new PendingCall(site, annotation, cacheNames, invocation, errors, spring);
    again.isOnlyForKey = true;
    return again.start() instanceof Asked asked && asked.cache == cache ? asked.key : null;
  }

  private @Nullable Object run() {
    Supplier<@Nullable Object> method = Invocations.proceeding(invocation);
    return failures == null ? method.get() : failures.around(method);
  }
}
