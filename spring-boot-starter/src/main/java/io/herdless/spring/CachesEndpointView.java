package io.herdless.spring;

import static java.util.Objects.requireNonNull;

import java.util.LinkedHashMap;
import java.util.Map;
import org.springframework.beans.BeanUtils;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.cache.CacheManager;
import org.springframework.util.ClassUtils;

/**
 * Shows Actuator the routing manager in place of the one behind it. Seeing both, it would list each
 * of that one's caches twice, and refuse to find any by its name alone.
 */
record CachesEndpointView(ListableBeanFactory beans, String hidden) implements BeanPostProcessor {
  @Override
  public Object postProcessAfterInitialization(Object bean, String name) {
    if (!bean.getClass().getName().matches("org\\.springframework\\.boot\\..*\\.CachesEndpoint")) {
      return bean;
    }
    Map<String, CacheManager> managers =
        new LinkedHashMap<>(beans.getBeansOfType(CacheManager.class));
    managers.put(hidden, managers.remove(Beans.ROUTING_MANAGER));
    // Boot 3 and Boot 4 have the class in different packages.
    return BeanUtils.instantiateClass(
        requireNonNull(ClassUtils.getConstructorIfAvailable(bean.getClass(), Map.class)), managers);
  }
}
