package io.herdless.spring.call;

import static java.util.Objects.requireNonNull;

import io.herdless.internal.method.Site;
import java.lang.reflect.Method;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import javax.cache.annotation.CacheResult;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;
import org.springframework.aop.framework.AopProxyUtils;
import org.springframework.cache.interceptor.CacheOperationInvoker;
import org.springframework.cache.interceptor.SimpleCacheResolver;
import org.springframework.cache.interceptor.SimpleKeyGenerator;
import org.springframework.cache.jcache.interceptor.JCacheInterceptor;
import org.springframework.cache.jcache.interceptor.JCacheOperation;
import org.springframework.core.MethodClassKey;

/** Runs a method with JSR-107's {@code @CacheResult} once for the fleet. */
final class CacheResultInterceptor extends JCacheInterceptor {
  private static final long serialVersionUID = 1;

  private final transient Map<MethodClassKey, Site> sites = new ConcurrentHashMap<>();
  private final transient SpringContainer container;
  private final transient FactoryResolvers resolvers;

  CacheResultInterceptor(JCacheInterceptor original, SpringContainer container) {
    super(original::getErrorHandler);
    this.container = container;
    resolvers = new FactoryResolvers(container);
    setCacheOperationSource(original.getCacheOperationSource());
    afterPropertiesSet();
  }

  @Override
  public @Nullable Object invoke(MethodInvocation invocation) throws Throwable {
    Method method = invocation.getMethod();
    Object target = requireNonNull(invocation.getThis());
    Class<?> targetClass = AopProxyUtils.ultimateTargetClass(target);
    JCacheOperation<?> operation = getCacheOperationSource().getCacheOperation(method, targetClass);
    if (operation == null || !(operation.getCacheAnnotation() instanceof CacheResult annotation)) {
      return super.invoke(invocation);
    }
    Site site =
        sites.computeIfAbsent(
            new MethodClassKey(method, targetClass),
            first -> {
              resolvers.unwrapFor(operation);
              return Sites.of(method, readsThread(operation), false, container);
            });
    boolean mayRename = operation.getCacheResolver().getClass() != SimpleCacheResolver.class;
    try {
      return new PendingCall(
              site,
              annotation,
              name -> mayRename || name.equals(operation.getCacheName()),
              invocation,
              getErrorHandler(),
              pending -> execute(pending, target, method, invocation.getArguments()))
          .start();
    } catch (CacheOperationInvoker.ThrowableWrapper e) {
      throw e.getOriginal();
    }
  }

  /** Whether the key or the cache comes from code of the application's. */
  private static boolean readsThread(JCacheOperation<?> operation) {
    Object generator = Reflection.field(operation, "keyGenerator", "keyGenerator");
    return operation.getCacheResolver().getClass() != SimpleCacheResolver.class
        || generator == null
        || generator.getClass() != SimpleKeyGenerator.class;
  }
}
