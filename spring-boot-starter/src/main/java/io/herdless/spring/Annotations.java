package io.herdless.spring;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;
import static org.springframework.beans.factory.annotation.BeanFactoryAnnotationUtils.qualifiedBeanOfType;

import io.herdless.internal.annotation.Signature;
import io.herdless.spring.call.Interceptors;
import io.herdless.spring.call.Sites;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.util.Collection;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import javax.cache.annotation.CacheDefaults;
import javax.cache.annotation.CacheResult;
import org.jspecify.annotations.Nullable;
import org.springframework.aop.framework.AopProxyUtils;
import org.springframework.beans.BeansException;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.AnnotationCacheOperationSource;
import org.springframework.cache.interceptor.CacheAspectSupport;
import org.springframework.cache.interceptor.CacheOperation;
import org.springframework.cache.interceptor.CacheOperationSource;
import org.springframework.cache.interceptor.CacheResolver;
import org.springframework.cache.interceptor.CacheableOperation;
import org.springframework.cache.interceptor.SimpleCacheResolver;
import org.springframework.cache.interceptor.SimpleKeyGenerator;
import org.springframework.cache.jcache.interceptor.JCacheAspectSupport;
import org.springframework.cache.jcache.interceptor.JCacheOperation;
import org.springframework.cache.jcache.interceptor.JCacheOperationSource;
import org.springframework.util.ClassUtils;
import org.springframework.util.ReflectionUtils;

/** What the caching annotations of an application's beans name. */
final class Annotations {
  /**
   * One cache in one annotation.
   *
   * @param change the annotation, if it would change the cache
   * @param manager null if a resolver of the application's chooses at each call
   * @param choosesManager whether the annotation itself names a manager or resolver
   * @param aspect what handles the annotation, if that is not Herdless's and would put
   * @param isKeyedByArguments whether the key is known to be made of all the arguments
   */
  record Use(
      String cache,
      Signature signature,
      @Nullable String change,
      boolean isSync,
      @Nullable CacheManager manager,
      boolean choosesManager,
      @Nullable Object aspect,
      boolean isKeyedByArguments) {

    Method method() {
      return signature.method();
    }

    String methodName() {
      return ClassUtils.getQualifiedMethodName(method());
    }
  }

  interface Visitor {
    void visit(String cache, Signature signature, boolean choosesManager);
  }

  /** In place of the names that an annotation leaves to its resolver. */
  static final String UNNAMED = "";

  private final ConfigurableListableBeanFactory factory;
  private final UnaryOperator<CacheManager> adopt;
  private final Set<Use> uses = new LinkedHashSet<>();

  private Annotations(ConfigurableListableBeanFactory factory, UnaryOperator<CacheManager> adopt) {
    this.adopt = adopt;
    this.factory = factory;
  }

  static boolean areEnabled(ConfigurableListableBeanFactory factory) {
    return factory.getBeanNamesForType(CacheAspectSupport.class, false, false).length > 0;
  }

  /**
   * Finds all uses.
   *
   * @param adopt gives the manager that each plain resolver is to use from now on
   */
  static List<Use> of(ConfigurableListableBeanFactory factory, UnaryOperator<CacheManager> adopt) {
    Annotations found = new Annotations(factory, adopt);
    Collection<CacheAspectSupport> aspects =
        factory.getBeansOfType(CacheAspectSupport.class, false, false).values();
    Collection<JCacheAspectSupport> jcacheAspects =
        factory.getBeansOfType(JCacheAspectSupport.class, false, false).values();
    for (Class<?> type : beanClasses(factory)) {
      for (CacheAspectSupport aspect : aspects) {
        CacheOperationSource source = requireNonNull(aspect.getCacheOperationSource());
        for (Method method : source.isCandidateClass(type) ? methodsOf(type) : List.<Method>of()) {
          requireNonNullElse(source.getCacheOperations(method, type), List.<CacheOperation>of())
              .forEach(operation -> found.add(operation, Sites.signature(method, type), aspect));
        }
      }
      for (JCacheAspectSupport aspect : jcacheAspects) {
        JCacheOperationSource source = aspect.getCacheOperationSource();
        for (Method method : source.isCandidateClass(type) ? methodsOf(type) : List.<Method>of()) {
          JCacheOperation<?> operation = source.getCacheOperation(method, type);
          if (operation != null) {
            found.add(operation, Sites.signature(method, type), aspect);
          }
        }
      }
    }
    return List.copyOf(found.uses);
  }

  /**
   * The caches that will be asked of the default manager, as far as shows before beans are made.
   */
  static Set<String> foresee(ConfigurableListableBeanFactory factory) {
    Set<String> caches = new HashSet<>();
    foresee(
        factory,
        (cache, signature, choosesManager) -> {
          if (!choosesManager && !cache.equals(UNNAMED)) {
            caches.add(cache);
          }
        });
    return caches;
  }

  /** Tells of each cache in each annotation, and makes no bean. */
  static void foresee(ConfigurableListableBeanFactory factory, Visitor visitor) {
    CacheOperationSource source = new AnnotationCacheOperationSource(false);
    for (Class<?> type : beanClasses(factory)) {
      for (Method method : methodsOf(type)) {
        Signature signature = Sites.signature(method, type);
        for (CacheOperation operation :
            requireNonNullElse(
                source.getCacheOperations(method, type), List.<CacheOperation>of())) {
          namesIn(operation)
              .forEach(cache -> visitor.visit(cache, signature, choosesManager(operation)));
        }
        CacheResult result = method.getAnnotation(CacheResult.class);
        CacheDefaults defaults = method.getDeclaringClass().getAnnotation(CacheDefaults.class);
        if (result != null) {
          boolean isInherited = result.cacheName().isEmpty() && defaults != null;
          String cache = isInherited ? requireNonNull(defaults).cacheName() : result.cacheName();
          visitor.visit(cache, signature, false);
          if (!result.exceptionCacheName().isEmpty()) {
            visitor.visit(result.exceptionCacheName(), signature.ofFailures(), false);
          }
        }
      }
    }
  }

  private static Set<String> namesIn(CacheOperation operation) {
    return operation.getCacheNames().isEmpty() ? Set.of(UNNAMED) : operation.getCacheNames();
  }

  private static boolean choosesManager(CacheOperation operation) {
    return !(operation.getCacheResolver() + operation.getCacheManager()).isEmpty();
  }

  private void add(CacheOperation operation, Signature method, CacheAspectSupport aspect) {
    CacheManager manager;
    try {
      if (!operation.getCacheResolver().isEmpty()) {
        manager =
            managerOf(
                qualifiedBeanOfType(factory, CacheResolver.class, operation.getCacheResolver()));
      } else if (!operation.getCacheManager().isEmpty()) {
        manager = qualifiedBeanOfType(factory, CacheManager.class, operation.getCacheManager());
      } else {
        manager = managerOf(aspect.getCacheResolver());
      }
    } catch (BeansException e) {
      // Spring says so if the method is ever called.
      return;
    }
    boolean isKeyedByArguments =
        (operation.getKey() + operation.getKeyGenerator()).isEmpty()
            && aspect.getKeyGenerator().getClass() == SimpleKeyGenerator.class;
    for (String cache : namesIn(operation)) {
      uses.add(
          new Use(
              cache,
              method,
              operation instanceof CacheableOperation
                  ? null
                  : "@" + operation.getClass().getSimpleName().replace("Operation", ""),
              operation instanceof CacheableOperation read && read.isSync(),
              manager,
              choosesManager(operation),
              Interceptors.canShare(aspect) ? null : aspect,
              isKeyedByArguments));
    }
  }

  private void add(JCacheOperation<?> operation, Signature method, JCacheAspectSupport aspect) {
    CacheManager manager = managerOf(operation.getCacheResolver());
    Object foreign = Interceptors.canShare(aspect) ? null : aspect;
    String change = "@" + operation.getCacheAnnotation().annotationType().getSimpleName();
    if (operation.getCacheAnnotation() instanceof CacheResult result) {
      change = result.skipGet() ? change + "(skipGet)" : null;
      String exceptions = result.exceptionCacheName();
      if (!exceptions.isEmpty()) {
        uses.add(
            new Use(
                exceptions, method.ofFailures(), change, false, manager, false, foreign, false));
      }
    }
    uses.add(
        new Use(operation.getCacheName(), method, change, false, manager, false, foreign, false));
  }

  private @Nullable CacheManager managerOf(@Nullable CacheResolver resolver) {
    if (resolver == null || resolver.getClass() != SimpleCacheResolver.class) {
      return null;
    }
    SimpleCacheResolver plain = (SimpleCacheResolver) resolver;
    plain.setCacheManager(adopt.apply(plain.getCacheManager()));
    return plain.getCacheManager();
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
