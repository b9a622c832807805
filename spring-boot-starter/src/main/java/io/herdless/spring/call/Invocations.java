package io.herdless.spring.call;

import io.herdless.internal.method.Thrown;
import java.util.function.Supplier;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;
import org.springframework.aop.interceptor.ExposeInvocationInterceptor;
import org.springframework.cache.interceptor.CacheOperationInvoker;

/** The rest of a chain of advice. */
final class Invocations {
  private Invocations() {}

  /**
   * An aspect finds its join point on the thread. That is gone if the method runs after its call
   * has returned, so it is put back.
   */
  static Supplier<@Nullable Object> proceeding(MethodInvocation invocation) {
    return () -> {
      try {
        return ExposeInvocationInterceptor.INSTANCE.invoke(invocation);
      } catch (Throwable e) {
        throw new Thrown(e);
      }
    };
  }

  /** Spring has a wrapper of its own for what a method throws. */
  static CacheOperationInvoker forSpring(Supplier<@Nullable Object> method) {
    return () -> {
      try {
        return method.get();
      } catch (Thrown e) {
        throw new CacheOperationInvoker.ThrowableWrapper(e.original());
      }
    };
  }
}
