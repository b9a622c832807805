package io.herdless.spring;

import io.herdless.HerdlessCacheManager;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.util.List;
import javax.cache.Cache;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.util.ClassUtils;
import org.springframework.util.ReflectionUtils;

/**
 * Runs the application's {@code JCacheManagerCustomizer} beans on the node. Libraries ship some
 * that lay idle until the starter brought a JCache provider. A cache that one of those would have
 * expire is not created, and stays with the manager that had it before.
 */
final class Customizers {
  private static final List<String> TYPES =
      List.of(
          "org.springframework.boot.autoconfigure.cache.JCacheManagerCustomizer",
          "org.springframework.boot.cache.autoconfigure.JCacheManagerCustomizer");

  private Customizers() {}

  static void apply(
      ConfigurableApplicationContext context, HerdlessCacheManager node, Managers managers) {
    if (!ProviderChoice.isOnlyProvider(context)) {
      return;
    }
    // An application that has asked for JCache counts on those expiries.
    HerdlessCacheManager manager =
        ProviderChoice.isAskedFor(context) ? node : lenient(node, managers);
    for (Class<?> type : types(context)) {
      Method customize = ClassUtils.getMethod(type, "customize", javax.cache.CacheManager.class);
      context
          .getBeanProvider(type)
          .orderedStream()
          .forEach(customizer -> ReflectionUtils.invokeMethod(customize, customizer, manager));
    }
  }

  static boolean exist(ConfigurableApplicationContext context) {
    return types(context).stream().anyMatch(type -> context.getBeanNamesForType(type).length > 0);
  }

  private static List<Class<?>> types(ConfigurableApplicationContext context) {
    return TYPES.stream()
        .filter(name -> ClassUtils.isPresent(name, context.getClassLoader()))
        .<Class<?>>map(name -> ClassUtils.resolveClassName(name, context.getClassLoader()))
        .toList();
  }

  private static HerdlessCacheManager lenient(HerdlessCacheManager node, Managers managers) {
    return proxy(
        HerdlessCacheManager.class,
        (self, method, arguments) -> {
          try {
            return method.invoke(node, arguments);
          } catch (InvocationTargetException e) {
            if (!(e.getCause() instanceof UnsupportedOperationException)
                || !method.getName().equals("createCache")
                || managers.served.demands((String) arguments[0])) {
              throw e.getCause();
            }
            managers.leave(
                (String) arguments[0],
                "Herdless refused its JCacheManagerCustomizer, which stays unused");
            return proxy(
                Cache.class,
                (cache, call, values) -> call.getReturnType() == boolean.class ? false : null);
          }
        });
  }

  private static <T> T proxy(Class<T> type, InvocationHandler handler) {
    return type.cast(Proxy.newProxyInstance(type.getClassLoader(), new Class<?>[] {type}, handler));
  }
}
