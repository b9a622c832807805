package io.herdless.spring.call;

import org.aopalliance.intercept.MethodInvocation;
import org.springframework.aop.interceptor.ExposeInvocationInterceptor;
import org.springframework.cache.interceptor.CacheOperationInvoker;

/** The rest of a chain of advice. */
final class Invocations {
  private Invocations() {}

  /**
   * An aspect finds its join point on the thread. That is gone if the method runs after its call
   * has returned, so it is put back.
   */
  static CacheOperationInvoker proceeding(MethodInvocation invocation) {
    return () -> {
      try {
        return ExposeInvocationInterceptor.INSTANCE.invoke(invocation);
      } catch (Throwable e) {
        throw new CacheOperationInvoker.ThrowableWrapper(e);
      }
    };
  }
}
