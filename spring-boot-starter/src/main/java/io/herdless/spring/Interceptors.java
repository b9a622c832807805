package io.herdless.spring;

import static java.util.Objects.requireNonNull;

import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.beans.factory.BeanFactoryAware;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.cache.interceptor.CacheInterceptor;
import org.springframework.cache.jcache.interceptor.JCacheInterceptor;
import org.springframework.core.Ordered;
import org.springframework.core.PriorityOrdered;

/** Replaces Spring's interceptors, which look, run and then put, with ones that share the run. */
final class Interceptors implements BeanPostProcessor, BeanFactoryAware, PriorityOrdered {
  private @Nullable BeanFactory factory;

  @Override
  public void setBeanFactory(BeanFactory factory) {
    this.factory = factory;
  }

  @Override
  public Object postProcessAfterInitialization(Object bean, String name) {
    if (bean.getClass() == CacheInterceptor.class) {
      return new CacheableInterceptor((CacheInterceptor) bean, requireNonNull(factory));
    }
    return bean.getClass() == JCacheInterceptor.class
        ? new CacheResultInterceptor((JCacheInterceptor) bean)
        : bean;
  }

  /** An interceptor is made as soon as any other post-processor needs a bean. */
  @Override
  public int getOrder() {
    return Ordered.HIGHEST_PRECEDENCE;
  }
}
