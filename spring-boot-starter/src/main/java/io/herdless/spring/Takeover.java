package io.herdless.spring;

import io.herdless.internal.Text;
import java.util.Collection;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.aopalliance.intercept.MethodInterceptor;
import org.aopalliance.intercept.MethodInvocation;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import org.springframework.aop.framework.Advised;
import org.springframework.aop.framework.ProxyFactory;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;

/**
 * Has one of a library's managers give out Herdless's caches in place of some of its own. The
 * manager keeps its class and all else that it does. Code that evicts from such a cache is so
 * refused, and does not quietly evict from one that nothing reads.
 */
final class Takeover implements MethodInterceptor {
  final CacheManager target;
  final CacheManager proxy;

  private final Managers managers;

  /** For each cache that has been looked at, what keeps it with its provider. */
  private final Map<String, Optional<Libraries.Objection>> verdicts = new ConcurrentHashMap<>();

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

  static boolean isProxy(@Nullable Object manager) {
    return manager instanceof Advised advised
        && advised.getAdvisorCount() == 1
        && advised.getAdvisors()[0].getAdvice() instanceof Takeover;
  }

  @Override
  public @Nullable Object invoke(MethodInvocation call) throws Throwable {
    String method = call.getMethod().getName();
    Object[] arguments = call.getArguments();
    if (method.equals("getCache") && arguments.length == 1 && arguments[0] instanceof String name) {
      return serves(name) ? managers.node().cache(name) : target.getCache(name);
    }
    return method.equals("getCacheNames") && arguments.length == 0 ? cacheNames() : call.proceed();
  }

  /** Whether it has given out Herdless's cache of that name. */
  boolean hasServed(String cache) {
    return managers.isHome(this, cache) && Optional.empty().equals(verdicts.get(cache));
  }

  Libraries.@Nullable Objection objectionTo(String cache) {
    return verdicts.getOrDefault(cache, Optional.empty()).orElse(null);
  }

  private boolean serves(String name) {
    if (!managers.isHome(this, name)) {
      return false;
    }
    Optional<Libraries.Objection> verdict = verdicts.get(name);
    if (verdict == null) {
      Cache own = target.getCache(name);
      verdict = Optional.ofNullable(own == null ? null : Libraries.objectionTo(own));
      String expiry = own == null || verdict.isPresent() ? null : Libraries.expiryOf(own);
      if (verdicts.putIfAbsent(name, verdict) == null && expiry != null) {
        warnOfExpiry(name, expiry);
      }
    }
    return verdict.isEmpty();
  }

  /**
   * Boot asks for every listed cache to measure it. One that Herdless has yet to create is left
   * out, or that would create it before the application has configured it.
   */
  private Collection<String> cacheNames() {
    Set<String> names = new LinkedHashSet<>(target.getCacheNames());
    names.removeIf(name -> managers.isHome(this, name) && !verdicts.containsKey(name));
    verdicts.keySet().stream().filter(this::hasServed).sorted().forEach(names::add);
    return names;
  }

  private static void warnOfExpiry(String cache, String expiry) {
    LogFactory.getLog(Takeover.class)
        .warn(
            "Cache '"
                + Text.oneLine(cache)
                + "' "
                + expiry
                + ". Herdless serves it now, and nothing in it will expire. If its values can"
                + " change, put a revision or a PeriodKey in its key, or leave it with its provider"
                + " by naming only others in "
                + Served.PROPERTY
                + ".");
  }
}
