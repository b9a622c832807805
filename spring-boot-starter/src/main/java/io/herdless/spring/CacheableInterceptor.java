package io.herdless.spring;

import static java.util.Objects.requireNonNull;

import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.aop.framework.AopProxyUtils;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.cache.Cache;
import org.springframework.cache.interceptor.CacheInterceptor;
import org.springframework.cache.interceptor.CacheOperation;
import org.springframework.cache.interceptor.CacheOperationInvocationContext;
import org.springframework.cache.interceptor.CacheOperationInvoker;
import org.springframework.cache.interceptor.CacheResolver;
import org.springframework.cache.interceptor.CacheableOperation;
import org.springframework.cache.support.NoOpCache;
import org.springframework.util.function.SingletonSupplier;

/**
 * Runs a {@code @Cacheable} method as the function of a get on each Herdless cache that it names.
 * Spring still does all that concerns other caches, around that.
 */
final class CacheableInterceptor extends CacheInterceptor {
  private static final long serialVersionUID = 1;

  /** What Spring gives an expression as the result, before there is one. */
  private static final Object NO_RESULT = new Object();

  private final transient SingletonSupplier<SpringNode> node;
  private transient volatile boolean ready;

  CacheableInterceptor(CacheInterceptor original, BeanFactory factory) {
    node = SingletonSupplier.of(() -> factory.getBean(SpringNode.class));
    configure(
        original::getErrorHandler, original::getKeyGenerator, original::getCacheResolver, null);
    setCacheOperationSource(original.getCacheOperationSource());
    setBeanFactory(factory);
  }

  @Override
  public void afterSingletonsInstantiated() {
    super.afterSingletonsInstantiated();
    ready = true;
  }

  @Override
  protected @Nullable Object execute(
      CacheOperationInvoker invoker, Object target, Method method, Object[] arguments) {
    Class<?> targetClass = AopProxyUtils.ultimateTargetClass(target);
    Collection<CacheOperation> operations =
        ready
            ? requireNonNull(getCacheOperationSource()).getCacheOperations(method, targetClass)
            : null;
    List<SharedCall.Step> steps = new ArrayList<>(1);
    boolean leavesWorkForSpring = operations == null;
    for (CacheOperation operation : operations == null ? List.<CacheOperation>of() : operations) {
      if (operation instanceof CacheableOperation) {
        leavesWorkForSpring |=
            new Context(
                    getCacheOperationMetadata(operation, method, targetClass), arguments, target)
                .addSteps(steps);
      } else {
        leavesWorkForSpring = true;
      }
    }
    CacheOperationInvoker shared =
        steps.isEmpty()
            ? invoker
            : new SharedCall(
                steps, () -> invokeOperation(invoker), method.getReturnType(), getErrorHandler());
    return leavesWorkForSpring ? super.execute(shared, target, method, arguments) : shared.invoke();
  }

  /**
   * Hides Herdless's caches from Spring's own reads, and puts them in for a manager that is set in
   * code.
   */
  @Override
  protected Collection<? extends Cache> getCaches(
      CacheOperationInvocationContext<CacheOperation> context, CacheResolver resolver) {
    Collection<? extends Cache> resolved = super.getCaches(context, resolver);
    boolean hide =
        !(context instanceof Context) && context.getOperation() instanceof CacheableOperation;
    List<Cache> caches = new ArrayList<>(resolved.size());
    for (Cache found : resolved) {
      boolean isNamed =
          !(found instanceof SpringCache)
              && context.getOperation().getCacheManager().isEmpty()
              && node.obtain().served.named().contains(found.getName());
      Cache cache = isNamed ? node.obtain().cache(found.getName()) : found;
      caches.add(hide && cache instanceof SpringCache ? new NoOpCache(cache.getName()) : cache);
    }
    return caches;
  }

  private final class Context extends CacheOperationContext {
    Context(CacheOperationMetadata metadata, Object[] arguments, Object target) {
      super(metadata, arguments, target);
    }

    /** Tells whether the operation has other caches too. */
    boolean addSteps(List<SharedCall.Step> steps) {
      boolean others = false;
      Object key = null;
      for (Cache cache : getCaches()) {
        if (!(cache instanceof SpringCache shared)) {
          others = true;
        } else if (isConditionPassing(NO_RESULT)) {
          key = key != null ? key : generateKey(NO_RESULT);
          if (key == null) {
            throw new IllegalArgumentException(
                "The key of "
                    + getMethod()
                    + " is null. If it names a parameter, compile with -parameters");
          }
          steps.add(new SharedCall.Step(shared, key, this::canPutToCache));
        }
      }
      return others;
    }
  }
}
