package io.herdless.spring.call;

import static java.util.Objects.requireNonNull;

import io.herdless.HerdlessCache;
import io.herdless.PeriodKey;
import io.herdless.internal.method.SharedCall;
import io.herdless.internal.method.Site;
import io.herdless.internal.method.Thrown;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.Collection;
import java.util.IdentityHashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;
import org.springframework.aop.framework.AopProxyUtils;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.cache.interceptor.CacheInterceptor;
import org.springframework.cache.interceptor.CacheOperation;
import org.springframework.cache.interceptor.CacheOperationInvoker;
import org.springframework.cache.interceptor.CachePutOperation;
import org.springframework.cache.interceptor.CacheResolver;
import org.springframework.cache.interceptor.CacheableOperation;
import org.springframework.cache.interceptor.SimpleCacheResolver;
import org.springframework.cache.interceptor.SimpleKeyGenerator;
import org.springframework.cache.support.NoOpCache;
import org.springframework.core.MethodClassKey;
import org.springframework.util.StringUtils;

/**
 * Runs a {@code @Cacheable} method as the function of a get on each Herdless cache that the
 * application's resolver gives for it. Spring still does all that concerns other caches, around
 * that.
 */
final class CacheableInterceptor extends CacheInterceptor {
  private static final long serialVersionUID = 1;

  private static final Cache HIDDEN = new NoOpCache("herdless");

  /** Hands Spring the contexts that are made here, so that no resolver or condition runs twice. */
  private static final ThreadLocal<@Nullable Iterator<Context>> PREPARED = new ThreadLocal<>();

  /**
   * What is worked out once for a method.
   *
   * @param metadata by the identity of each operation. Spring keeps these too, but finds them
   *     slowly.
   */
  private record Known(
      Site site, IdentityHashMap<CacheOperation, CacheOperationMetadata> metadata) {}

  private final transient Map<MethodClassKey, Known> methods = new ConcurrentHashMap<>();
  private final transient Routes routes;
  private final transient SpringContainer container;
  private transient volatile boolean ready;

  CacheableInterceptor(
      CacheInterceptor original, BeanFactory factory, Routes routes, SpringContainer container) {
    this.routes = routes;
    this.container = container;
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
  public @Nullable Object invoke(MethodInvocation invocation) throws Throwable {
    Method method = invocation.getMethod();
    Object target = requireNonNull(invocation.getThis());
    Class<?> targetClass = AopProxyUtils.ultimateTargetClass(target);
    Collection<CacheOperation> operations =
        ready
            ? requireNonNull(getCacheOperationSource()).getCacheOperations(method, targetClass)
            : null;
    if (operations == null || operations.isEmpty()) {
      return super.invoke(invocation);
    }
    Known known = knownOf(method, targetClass, operations);
    Site site = known.site;
    List<Context> contexts = new ArrayList<>(operations.size());
    List<SharedCall.Step> steps = new ArrayList<>(1);
    boolean leavesWorkForSpring = false;
    for (CacheOperation operation : operations) {
      // An application's own source may give other operations than it gave at first.
      CacheOperationMetadata metadata = known.metadata.get(operation);
      Context context =
          new Context(
              metadata != null
                  ? metadata
                  : getCacheOperationMetadata(operation, method, targetClass),
              invocation.getArguments(),
              target);
      contexts.add(context);
      leavesWorkForSpring |=
          !(operation instanceof CacheableOperation) || context.addSteps(site, steps);
    }
    Supplier<@Nullable Object> invoker = Invocations.proceeding(invocation);
    if (!steps.isEmpty() && !(leavesWorkForSpring && contexts.stream().anyMatch(Context::puts))) {
      invoker = site.call(steps, invoker).with(invocation.getArguments())::invoke;
    }
    try {
      if (!leavesWorkForSpring) {
        return invoker.get();
      }
      PREPARED.set(contexts.iterator());
      try {
        return execute(Invocations.forSpring(invoker), target, method, invocation.getArguments());
      } finally {
        PREPARED.set(null);
      }
    } catch (CacheOperationInvoker.ThrowableWrapper e) {
      throw e.getOriginal();
    } catch (Thrown e) {
      throw e.original();
    }
  }

  /** Spring asks for one for each operation, in order, before it does anything else. */
  @Override
  protected CacheOperationContext getOperationContext(
      CacheOperation operation,
      Method method,
      Object[] arguments,
      Object target,
      Class<?> targetClass) {
    Iterator<Context> contexts = PREPARED.get();
    if (contexts == null) {
      return super.getOperationContext(operation, method, arguments, target, targetClass);
    }
    Context next = contexts.next();
    if (!contexts.hasNext()) {
      PREPARED.set(null);
    }
    return next;
  }

  private Known knownOf(
      Method method, Class<?> targetClass, Collection<CacheOperation> operations) {
    MethodClassKey key = new MethodClassKey(method, targetClass);
    Known known = methods.get(key);
    if (known != null) {
      return known;
    }
    Site site = Sites.of(method, operations.stream().anyMatch(this::readsThread), true, container);
    site.mayVeto =
        operations.stream()
            .anyMatch(
                it ->
                    it instanceof CacheableOperation read && StringUtils.hasText(read.getUnless()));
    Known fresh = new Known(site, new IdentityHashMap<>(operations.size()));
    for (CacheOperation operation : operations) {
      fresh.metadata.put(operation, getCacheOperationMetadata(operation, method, targetClass));
    }
    return methods.computeIfAbsent(key, first -> fresh);
  }

  private CacheResolver resolverOf(CacheOperation operation) {
    if (!operation.getCacheResolver().isEmpty()) {
      return getBean(operation.getCacheResolver(), CacheResolver.class);
    }
    return operation.getCacheManager().isEmpty()
        ? requireNonNull(getCacheResolver())
        : new SimpleCacheResolver(getBean(operation.getCacheManager(), CacheManager.class));
  }

  /** Whether a key or a cache may come from static state, a bean or code of the application's. */
  private boolean readsThread(CacheOperation operation) {
    if (resolverOf(operation).getClass() != SimpleCacheResolver.class) {
      return true;
    }
    String key = operation.getKey().replace("T(" + PeriodKey.class.getName() + ")", "");
    return key.isEmpty()
        ? !operation.getKeyGenerator().isEmpty()
            || getKeyGenerator().getClass() != SimpleKeyGenerator.class
        : key.contains("T(") || key.contains("@") || key.contains("target");
  }

  private final class Context extends CacheOperationContext {
    /** With a stand-in for each cache that Spring is to leave alone, if there is any. */
    private @Nullable List<Cache> forSpring;

    Context(CacheOperationMetadata metadata, Object[] arguments, Object target) {
      super(metadata, arguments, target);
    }

    @Override
    protected Collection<? extends Cache> getCaches() {
      return forSpring != null ? forSpring : super.getCaches();
    }

    /** Tells whether the operation has other caches too. */
    boolean addSteps(Site site, List<SharedCall.Step> steps) {
      Collection<? extends Cache> resolved = super.getCaches();
      List<Cache> left = new ArrayList<>(resolved.size());
      boolean hasOthers = false;
      boolean hasOwn = false;
      Object key = null;
      for (Cache cache : resolved) {
        SpringCache shared = SpringCache.of(cache);
        boolean isDecorated = shared == null && decoratesHerdless(cache);
        hasOwn |= shared != null || isDecorated;
        if (shared == null && (!isDecorated || ((CacheableOperation) getOperation()).isSync())) {
          left.add(cache);
          hasOthers = true;
          continue;
        }
        left.add(HIDDEN);
        if (shared == null) {
          // Going round the decorator would lose what it does.
          site.warnOnce(
              "it is not cached, because its Herdless cache is inside a "
                  + cache.getClass().getName()
                  + ", which would put. Set sync = true, or remove the decorator.");
        } else if (isConditionPassing(null)) {
          key = key != null ? key : requireKey();
          steps.add(step(shared, key));
        }
      }
      forSpring = left;
      if (!hasOwn) {
        checkNoneIsExpected(site);
      }
      return hasOthers;
    }

    /** With a put to make, Spring runs the method whatever is cached. */
    boolean puts() {
      return getOperation() instanceof CachePutOperation put
          && (put.getCondition().contains("#result") || isConditionPassing(null));
    }

    private SharedCall.Step step(SpringCache cache, Object key) {
      return new SharedCall.Step(
          cache.forMethods,
          key,
          this::canPutToCache,
          () -> keyNow(cache),
          failure -> getErrorHandler().handleCacheGetError(failure, cache, key));
    }

    private @Nullable Object keyNow(SpringCache cache) {
      return CacheableInterceptor.this.getCaches(this, resolverOf(getOperation())).stream()
              .anyMatch(resolved -> SpringCache.of(resolved) == cache)
          ? generateKey(null)
          : null;
    }

    private Object requireKey() {
      Object key = generateKey(null);
      if (key == null) {
        throw new IllegalArgumentException(
            "The key of "
                + getMethod()
                + " is null. If it names a parameter, compile with -parameters");
      }
      return key;
    }

    /** Start-up is refused for such a decorator, but one may first show at a call. */
    private boolean decoratesHerdless(Cache cache) {
      try {
        return cache.getNativeCache() instanceof HerdlessCache<?, ?> own
            && routes.serves(own.getName());
      } catch (RuntimeException hasNoNativeCache) {
        return false;
      }
    }

    private void checkNoneIsExpected(Site site) {
      for (String name : getOperation().getCacheNames()) {
        if (getOperation().getCacheManager().isEmpty() && routes.isExpected(name)) {
          site.warnOnce(
              "this call of it did not use Herdless's cache '"
                  + name
                  + "', because the application's resolver or manager chose another.");
        }
      }
    }
  }
}
