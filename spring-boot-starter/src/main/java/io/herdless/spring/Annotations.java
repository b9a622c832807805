package io.herdless.spring;

import static java.util.Objects.requireNonNullElse;

import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.util.Collection;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Stream;
import javax.cache.annotation.CacheResult;
import org.springframework.aop.framework.AopProxyUtils;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.cache.interceptor.CacheOperation;
import org.springframework.cache.interceptor.CacheOperationSource;
import org.springframework.cache.interceptor.CacheableOperation;
import org.springframework.cache.jcache.interceptor.JCacheOperation;
import org.springframework.cache.jcache.interceptor.JCacheOperationSource;
import org.springframework.util.ClassUtils;
import org.springframework.util.ReflectionUtils;

/** What the caching annotations of an application's beans name. */
final class Annotations {
  /** The caches that are read, where no other manager is asked for. */
  final SortedSet<String> read = new TreeSet<>();

  /** The methods that would change each cache. */
  final Map<String, SortedSet<String>> mutations = new TreeMap<>();

  Annotations(ConfigurableListableBeanFactory factory) {
    Collection<CacheOperationSource> sources =
        factory.getBeansOfType(CacheOperationSource.class, false, false).values();
    Collection<JCacheOperationSource> jcacheSources =
        factory.getBeansOfType(JCacheOperationSource.class, false, false).values();
    for (Class<?> type : beanClasses(factory)) {
      for (CacheOperationSource source : sources) {
        for (Method method : source.isCandidateClass(type) ? methodsOf(type) : List.<Method>of()) {
          requireNonNullElse(source.getCacheOperations(method, type), List.<CacheOperation>of())
              .forEach(operation -> add(operation, method));
        }
      }
      for (JCacheOperationSource source : jcacheSources) {
        for (Method method : source.isCandidateClass(type) ? methodsOf(type) : List.<Method>of()) {
          JCacheOperation<?> operation = source.getCacheOperation(method, type);
          if (operation != null) {
            add(operation, method);
          }
        }
      }
    }
  }

  private void add(CacheOperation operation, Method method) {
    if (!operation.getCacheManager().isEmpty()
        && !operation.getCacheManager().equals(Beans.ROUTING_MANAGER)) {
      return;
    }
    if (operation instanceof CacheableOperation) {
      read.addAll(operation.getCacheResolver().isEmpty() ? operation.getCacheNames() : Set.of());
    } else {
      operation
          .getCacheNames()
          .forEach(
              cache ->
                  addMutation(
                      cache,
                      "@" + operation.getClass().getSimpleName().replace("Operation", ""),
                      method));
    }
  }

  private void add(JCacheOperation<?> operation, Method method) {
    if (!(operation.getCacheAnnotation() instanceof CacheResult result)) {
      addMutation(
          operation.getCacheName(),
          "@" + operation.getCacheAnnotation().annotationType().getSimpleName(),
          method);
      return;
    }
    read.add(operation.getCacheName());
    if (result.skipGet()) {
      addMutation(operation.getCacheName(), "@CacheResult(skipGet)", method);
    }
    if (!result.exceptionCacheName().isEmpty()) {
      addMutation(result.exceptionCacheName(), "@CacheResult(exceptionCacheName)", method);
    }
  }

  private void addMutation(String cache, String annotation, Method method) {
    mutations
        .computeIfAbsent(cache, name -> new TreeSet<>())
        .add(annotation + " on " + ClassUtils.getQualifiedMethodName(method));
  }

  /** A repository's annotations are on its interface, which only its proxy shows. */
  private static Set<Class<?>> beanClasses(ConfigurableListableBeanFactory factory) {
    Set<Class<?>> types = new LinkedHashSet<>();
    for (String name : factory.getBeanNamesForType(Object.class, true, false)) {
      Class<?> type = factory.getType(name, false);
      if (type != null && Proxy.isProxyClass(type)) {
        types.addAll(List.of(type.getInterfaces()));
        types.add(AopProxyUtils.ultimateTargetClass(factory.getBean(name)));
      } else if (type != null) {
        types.add(ClassUtils.getUserClass(type));
      }
    }
    types.removeIf(
        type ->
            type.getName().startsWith("org.springframework.")
                && !type.getName().startsWith("org.springframework.samples."));
    return types;
  }

  private static List<Method> methodsOf(Class<?> type) {
    try {
      return Stream.concat(
              Stream.of(type.getMethods()),
              Stream.of(
                  ReflectionUtils.getUniqueDeclaredMethods(
                      type, ReflectionUtils.USER_DECLARED_METHODS)))
          .filter(method -> method.getDeclaringClass() != Object.class)
          .distinct()
          .toList();
    } catch (LinkageError | IllegalStateException namesAnAbsentLibrary) {
      return List.of();
    }
  }
}
