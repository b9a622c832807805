package io.herdless.spring;

import java.lang.reflect.Method;
import javax.cache.annotation.CacheResult;
import org.jspecify.annotations.Nullable;
import org.springframework.aop.framework.AopProxyUtils;
import org.springframework.cache.interceptor.CacheOperationInvoker;
import org.springframework.cache.jcache.interceptor.JCacheInterceptor;
import org.springframework.cache.jcache.interceptor.JCacheOperation;

/** Runs a method with JSR-107's {@code @CacheResult} once for the fleet. */
final class CacheResultInterceptor extends JCacheInterceptor {
  private static final long serialVersionUID = 1;

  CacheResultInterceptor(JCacheInterceptor original) {
    super(original::getErrorHandler);
    setCacheOperationSource(original.getCacheOperationSource());
    afterPropertiesSet();
  }

  @Override
  protected @Nullable Object execute(
      CacheOperationInvoker invoker, Object target, Method method, Object[] arguments) {
    JCacheOperation<?> operation =
        getCacheOperationSource()
            .getCacheOperation(method, AopProxyUtils.ultimateTargetClass(target));
    return operation != null && operation.getCacheAnnotation() instanceof CacheResult
        ? PendingCall.during(invoker, pending -> super.execute(pending, target, method, arguments))
        : super.execute(invoker, target, method, arguments);
  }
}
