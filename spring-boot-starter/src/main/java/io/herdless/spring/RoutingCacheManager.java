package io.herdless.spring;

import jakarta.annotation.Priority;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.cache.support.NoOpCache;

/**
 * A manager that the starter adds. It lists only Herdless's caches, so that Boot measures none of
 * another provider's twice.
 *
 * <p>Its priority settles an injection only where several managers are left, none is primary, and
 * none has the name that is asked for.
 */
@Priority(0)
final class RoutingCacheManager implements CacheManager {
  private final Managers managers;
  private final boolean isDirect;

  /** Where to ask for each cache that has been claimed. A claim is never taken back. */
  private final Map<String, Function<String, @Nullable Cache>> claimed = new ConcurrentHashMap<>();

  private RoutingCacheManager(Managers managers, boolean isDirect) {
    this.managers = managers;
    this.isDirect = isDirect;
  }

  /** Gives the caches that Herdless is to serve straight from the node. */
  static RoutingCacheManager direct(Managers managers) {
    return new RoutingCacheManager(managers, true);
  }

  /**
   * Claims each cache that it is asked for, and then asks the application's manager, so that what
   * decorates that one still applies.
   */
  static RoutingCacheManager front(Managers managers) {
    return new RoutingCacheManager(managers, false);
  }

  boolean isDirect() {
    return isDirect;
  }

  @Override
  public @Nullable Cache getCache(String name) {
    if (isDirect && managers.isWanted(name)) {
      return managers.node().cache(name);
    }
    Function<String, @Nullable Cache> known = claimed.get(name);
    if (known != null) {
      return known.apply(name);
    }
    CacheManager present = managers.present();
    if (present == null) {
      return new NoOpCache(name);
    } else if (isDirect || !managers.served.all()) {
      return present.getCache(name);
    }
    CacheManager home = managers.adopt(present);
    if (!managers.claim(name, home)) {
      // Start-up is about to be refused, and that manager may be built on this one.
      return new NoOpCache(name);
    }
    // Where nothing decorates the proxy, it would only slow each call down.
    Takeover takeover = managers.takeoverOf(home);
    claimed.put(
        name, takeover != null && takeover.proxy == home ? takeover::getCache : home::getCache);
    return home.getCache(name);
  }

  @Override
  public Collection<String> getCacheNames() {
    CacheManager present = managers.present();
    if (present == null || (!isDirect && managers.served.all())) {
      return managers.node().cacheNames();
    }
    return isDirect ? List.of() : present.getCacheNames();
  }
}
