package io.herdless.spring.call;

import io.herdless.internal.load.Missed;
import java.util.List;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;
import org.springframework.cache.interceptor.CacheErrorHandler;
import org.springframework.cache.interceptor.CacheOperationInvoker;
import org.springframework.cache.support.SimpleValueWrapper;

/**
 * A {@code @CacheResult} call on its way through Spring, which keeps the making of such a key to
 * itself. The call stays on its thread to hear which key Spring looks up. After a miss Spring
 * consults the cache of exceptions and invokes the method, and that invocation is the shared get.
 * Its result leaves by an exception, since Spring's next step would be to put it.
 */
final class PendingCall implements CacheOperationInvoker {
  private static final ThreadLocal<@Nullable PendingCall> CURRENT = new ThreadLocal<>();

  private static final class Done extends RuntimeException {
    private static final long serialVersionUID = 1;

    private final transient @Nullable Object result;

    Done(@Nullable Object result) {
      super(null, null, false, false);
      this.result = result;
    }
  }

  private final Site site;
  private final Predicate<String> cacheNames;
  private final CacheOperationInvoker method;
  private final CacheErrorHandler errors;
  private @Nullable SharedCall shared;

  PendingCall(
      Site site,
      Predicate<String> cacheNames,
      CacheOperationInvoker method,
      CacheErrorHandler errors) {
    this.site = site;
    this.cacheNames = cacheNames;
    this.method = method;
    this.errors = errors;
  }

  static @Nullable PendingCall current() {
    return CURRENT.get();
  }

  /** A key generator may itself call a cached method, so an earlier call is put back. */
  @Nullable Object through(Function<CacheOperationInvoker, @Nullable Object> spring) {
    PendingCall before = CURRENT.get();
    CURRENT.set(this);
    try {
      return spring.apply(this);
    } catch (Done done) {
      return done.result;
    } finally {
      CURRENT.set(before);
    }
  }

  boolean isFor(SpringCache cache) {
    return cacheNames.test(cache.getName());
  }

  Cache.@Nullable ValueWrapper lookUp(SpringCache cache, Object key) {
    CURRENT.set(null);
    SharedCall call = SharedCall.of(site, List.of(new SharedCall.Step(cache, key)), method, errors);
    Object here = call.lookFirst();
    if (here instanceof Missed) {
      shared = call;
      return null;
    }
    return new SimpleValueWrapper(call.wrap(here));
  }

  @Override
  public @Nullable Object invoke() {
    CURRENT.set(null);
    if (shared == null) {
      return method.invoke();
    }
    throw new Done(shared.miss());
  }
}
