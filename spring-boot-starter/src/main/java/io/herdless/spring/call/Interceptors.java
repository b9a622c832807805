package io.herdless.spring.call;

import java.util.Set;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.cache.interceptor.CacheInterceptor;
import org.springframework.cache.jcache.interceptor.JCacheInterceptor;

/** Replaces Spring's interceptors, which look, run and then put, with ones that share the run. */
public record Interceptors(BeanFactory factory, Routes routes, SpringContainer container)
    implements BeanPostProcessor {

  /** Whether an interceptor or aspect is one of the replacements, or one that they replace. */
  public static boolean canShare(Object interceptor) {
    return Set.of(
            CacheInterceptor.class,
            CacheableInterceptor.class,
            JCacheInterceptor.class,
            CacheResultInterceptor.class)
        .contains(interceptor.getClass());
  }

  @Override
  public Object postProcessAfterInitialization(Object bean, String name) {
    if (bean.getClass() == CacheInterceptor.class) {
      return new CacheableInterceptor((CacheInterceptor) bean, factory, routes, container);
    }
    return bean.getClass() == JCacheInterceptor.class
        ? new CacheResultInterceptor((JCacheInterceptor) bean, container)
        : bean;
  }
}
