package io.herdless.spring;

import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;
import org.springframework.cache.interceptor.CacheOperationInvoker;
import org.springframework.cache.support.SimpleValueWrapper;

/**
 * A {@code @CacheResult} call on its way to the cache. Spring keeps the making of such a key to
 * itself, so the call waits on its thread until Spring looks the key up, and that look-up runs it.
 */
final class PendingCall implements CacheOperationInvoker {
  private static final ThreadLocal<@Nullable PendingCall> CURRENT = new ThreadLocal<>();

  private final CacheOperationInvoker method;
  private @Nullable ThrowableWrapper thrown;

  private PendingCall(CacheOperationInvoker method) {
    this.method = method;
  }

  static @Nullable Object during(
      CacheOperationInvoker method, Function<CacheOperationInvoker, @Nullable Object> spring) {
    PendingCall call = new PendingCall(method);
    CURRENT.set(call);
    try {
      return spring.apply(call);
    } finally {
      CURRENT.remove();
    }
  }

  static @Nullable PendingCall take() {
    PendingCall call = CURRENT.get();
    CURRENT.remove();
    return call;
  }

  /** A miss means that the method threw, which Spring then meets as it would have. */
  Cache.@Nullable ValueWrapper share(SpringCache cache, Object key) {
    try {
      return new SimpleValueWrapper(cache.share(key, method::invoke, value -> true));
    } catch (ThrowableWrapper e) {
      thrown = e;
      return null;
    }
  }

  @Override
  public @Nullable Object invoke() {
    CURRENT.remove();
    if (thrown != null) {
      throw thrown;
    }
    return method.invoke();
  }
}
