package io.herdless.spring;

import io.herdless.spring.call.SpringCache;
import java.util.Collection;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.aopalliance.intercept.MethodInterceptor;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;
import org.springframework.aop.framework.Advised;
import org.springframework.aop.framework.ProxyFactory;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;

/**
 * Has one of a library's managers give out Herdless's caches in place of some of its own. The
 * manager keeps its class and all else that it does. Code that evicts through it is so refused, and
 * does not quietly evict from a cache that nothing reads. That holds for each manager that leads to
 * the same entries as the cache's home does, such as one within a composite.
 */
final class Takeover implements MethodInterceptor {
  /** Set while the provider's own cache is wanted, from however deep a nest of managers. */
  private static final ThreadLocal<@Nullable Boolean> LOOKS_BENEATH = new ThreadLocal<>();

  /**
   * What the provider has for a name.
   *
   * @param objection what keeps it with its provider, if anything does
   */
  private record Own(
      @Nullable Cache cache, Libraries.@Nullable Objection objection, boolean forbidsNull) {}

  final CacheManager proxy;

  private final CacheManager target;
  private final Managers managers;
  private final Map<String, Own> looked = new ConcurrentHashMap<>();
  private final Set<String> served = ConcurrentHashMap.newKeySet();

  Takeover(CacheManager target, Managers managers) {
    this.target = target;
    this.managers = managers;
    ProxyFactory factory = new ProxyFactory();
    factory.setTarget(target);
    factory.setProxyTargetClass(true);
    factory.addAdvice(this);
    factory.setFrozen(true);
    proxy = (CacheManager) factory.getProxy(target.getClass().getClassLoader());
  }

  /** The provider's manager, if this is a proxy of one, and otherwise the argument. */
  static @Nullable Object beneath(@Nullable Object manager) {
    return manager instanceof Advised advised
            && advised.getAdvisorCount() == 1
            && advised.getAdvisors()[0].getAdvice() instanceof Takeover takeover
        ? takeover.target
        : manager;
  }

  @Override
  public @Nullable Object invoke(MethodInvocation call) throws Throwable {
    String method = call.getMethod().getName();
    Object[] arguments = call.getArguments();
    String name = arguments.length == 1 && arguments[0] instanceof String first ? first : null;
    if (name != null && method.equals("getCache")) {
      return getCache(name);
    } else if (arguments.length == 0 && method.equals("getCacheNames")) {
      return cacheNames();
    } else if (name != null && method.equals("removeCache") && serves(name)) {
      managers.node().cache(name).clear();
    }
    Object result = call.proceed();
    if (method.equals("resetCaches")) {
      servedNames().forEach(each -> managers.node().cache(each).clear());
    }
    return result;
  }

  /** What its proxy gives. */
  @Nullable Cache getCache(String name) {
    if (!serves(name)) {
      return target.getCache(name);
    }
    Cache cache = managers.node().cache(name);
    if (ownFor(name).forbidsNull && cache instanceof SpringCache shared) {
      shared.forgetNulls();
    }
    return cache;
  }

  /** Whether it has given out Herdless's cache of that name. */
  boolean hasServed(String cache) {
    return served.contains(cache) && managers.homeOf(cache) != null;
  }

  Libraries.@Nullable Objection objectionTo(String cache) {
    return ownFor(cache).objection;
  }

  @Nullable Cache providersCache(String name) {
    return ownFor(name).cache;
  }

  /** Whether another manager's cache holds the entries that Herdless's has replaced here. */
  boolean hasReplaced(String name, @Nullable Cache other) {
    Own own = ownFor(name);
    return own.objection == null
        && own.cache != null
        && other != null
        && Libraries.haveOneStore(own.cache, other);
  }

  private boolean serves(String name) {
    Takeover home = managers.homeOf(name);
    if (home == null || LOOKS_BENEATH.get() != null) {
      return false;
    } else if (home == this && served.contains(name)) {
      return true;
    }
    Own own = ownFor(name);
    if (own.objection != null || (home != this && !home.hasReplaced(name, own.cache))) {
      return false;
    } else if (!served.contains(name) && served.add(name) && own.cache != null) {
      managers.warnOfExpiry(name, Libraries.expiryOf(own.cache));
    }
    return true;
  }

  private Own ownFor(String name) {
    Own known = looked.get(name);
    if (known != null) {
      return known;
    }
    Boolean before = LOOKS_BENEATH.get();
    LOOKS_BENEATH.set(true);
    try {
      Cache cache = target.getCache(name);
      Own own =
          cache == null
              ? new Own(null, null, false)
              : new Own(cache, Libraries.objectionTo(cache), Libraries.forbidsNull(cache));
      return looked.computeIfAbsent(name, first -> own);
    } finally {
      LOOKS_BENEATH.set(before);
    }
  }

  /**
   * Boot asks for every listed cache to measure it. One that Herdless has yet to create is left
   * out, or that would create it before the application has configured it. The others of Herdless's
   * come last, so that code which clears each cache is refused only after the rest.
   */
  private Collection<String> cacheNames() {
    Set<String> names = new LinkedHashSet<>(target.getCacheNames());
    names.removeIf(name -> managers.homeOf(name) == this && !looked.containsKey(name));
    servedNames().forEach(names::remove);
    names.addAll(servedNames());
    return names;
  }

  private List<String> servedNames() {
    return served.stream().filter(this::hasServed).sorted().toList();
  }
}
