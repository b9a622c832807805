package io.herdless.spring;

import static java.util.Objects.requireNonNull;

import io.herdless.HerdlessCache;
import io.herdless.internal.Text;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.SortedSet;
import java.util.TreeSet;
import org.aopalliance.intercept.MethodInterceptor;
import org.apache.commons.logging.LogFactory;
import org.springframework.aop.framework.ProxyFactory;
import org.springframework.beans.BeanUtils;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.util.ClassUtils;

/**
 * Fits Actuator's endpoint for caches to Herdless. It is shown each cache once, or it would refuse
 * to find one by its name alone. When it clears all caches it passes over Herdless's, whose refusal
 * would otherwise keep it from clearing the rest.
 */
record CachesEndpointView(ConfigurableListableBeanFactory beans) implements BeanPostProcessor {
  @Override
  public Object postProcessAfterInitialization(Object bean, String name) {
    // Boot 3 and Boot 4 have the class in different packages.
    String type = bean.getClass().getName();
    if (!type.startsWith("org.springframework.boot.") || !type.endsWith(".CachesEndpoint")) {
      return bean;
    }
    Map<String, CacheManager> managers = new LinkedHashMap<>();
    for (String manager : Beans.candidates(CacheManager.class, beans)) {
      managers.put(manager, beans.getBean(manager, CacheManager.class));
    }
    managers.remove(Beans.FRONT_MANAGER);
    ProxyFactory endpoint =
        new ProxyFactory(
            BeanUtils.instantiateClass(
                requireNonNull(ClassUtils.getConstructorIfAvailable(bean.getClass(), Map.class)),
                managers));
    endpoint.setProxyTargetClass(true);
    endpoint.addAdvice(
        (MethodInterceptor)
            call -> {
              if (!call.getMethod().getName().equals("clearCaches")) {
                return call.proceed();
              }
              clearOthers(managers);
              return null;
            });
    return endpoint.getProxy(bean.getClass().getClassLoader());
  }

  private static void clearOthers(Map<String, CacheManager> managers) {
    SortedSet<String> kept = new TreeSet<>();
    for (CacheManager manager : managers.values()) {
      for (String name : manager.getCacheNames().toArray(String[]::new)) {
        Cache cache = manager.getCache(name);
        if (cache != null && cache.getNativeCache() instanceof HerdlessCache) {
          kept.add(Text.oneLine(name));
        } else if (cache != null) {
          cache.clear();
        }
      }
    }
    if (!kept.isEmpty()) {
      LogFactory.getLog(CachesEndpointView.class)
          .warn(
              "Actuator has not cleared "
                  + String.join(", ", kept)
                  + ", because Herdless values are immutable. To drop them, raise herdless.version.");
    }
  }
}
