package io.herdless.spring.call;

import org.springframework.beans.factory.BeanFactory;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.cache.interceptor.CacheInterceptor;
import org.springframework.cache.jcache.interceptor.JCacheInterceptor;

/**
 * Replaces Spring's interceptors, which look, run and then put, with ones that share the run. Those
 * must also hear of rollbacks.
 */
public record Interceptors(BeanFactory factory, Routes routes, Propagation propagation)
    implements BeanPostProcessor {

  /** Whether an interceptor or aspect is one of the replacements. */
  public static boolean shares(Object interceptor) {
    return interceptor instanceof CacheableInterceptor
        || interceptor instanceof CacheResultInterceptor;
  }

  @Override
  public Object postProcessAfterInitialization(Object bean, String name) {
    if (Transaction.IS_SUPPORTED) {
      ThreadTransactions.watch(bean);
    }
    if (bean.getClass() == CacheInterceptor.class) {
      return new CacheableInterceptor((CacheInterceptor) bean, factory, routes, propagation);
    }
    return bean.getClass() == JCacheInterceptor.class
        ? new CacheResultInterceptor((JCacheInterceptor) bean, propagation)
        : bean;
  }
}
