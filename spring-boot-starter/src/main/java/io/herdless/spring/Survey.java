package io.herdless.spring;

import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.toList;

import io.herdless.spring.Annotations.Use;
import io.herdless.spring.call.Site;
import io.herdless.spring.call.SpringCache;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.util.ClassUtils;

/**
 * Settles at start-up who serves each cache that annotations name. It asks for each of Herdless's
 * by the way that a call will, so what it reports is what will happen. Where that is not what the
 * application has asked for, or would change its results, it refuses to start.
 */
final class Survey {
  private static final Log LOG = LogFactory.getLog(Survey.class);

  private final ConfigurableApplicationContext context;
  private final Managers managers;
  private final Served served;
  private final List<String> declared;
  private final CacheTable table;
  private final Faults faults = new Faults();

  /** Takes the caches that the node has already, as from its properties. */
  Survey(ConfigurableApplicationContext context, Managers managers, List<String> declared) {
    this.context = context;
    this.managers = managers;
    this.declared = declared;
    served = managers.served;
    table = new CacheTable(served);
  }

  void run() {
    ProviderChoice.checkHazelcast(context);
    Map<String, List<Use>> byCache =
        Annotations.of(context.getBeanFactory()).stream()
            .collect(groupingBy(Use::cache, TreeMap::new, toList()));
    served.named().forEach(cache -> byCache.putIfAbsent(cache, List.of()));
    CacheManager present = managers.present();
    if (served.all() && present != null && managers.takeoverOf(present) == null) {
      faults.ownCode("every cache", describe(present) + " is not a library's own manager");
      faults.refuse();
    }
    byCache.forEach(this::place);
    faults.refuse();
    if (served.all() && present != null) {
      declared.stream()
          .filter(cache -> !byCache.containsKey(cache))
          .forEach(RoutingCacheManager.front(managers)::getCache);
    }
    LOG.info(table.toString());
  }

  private void place(String cache, List<Use> uses) {
    Map<Optional<CacheManager>, List<Use>> byManager = new LinkedHashMap<>();
    for (Use use : uses) {
      byManager.computeIfAbsent(behind(use.manager()), first -> new ArrayList<>()).add(use);
    }
    if (uses.isEmpty()) {
      CacheManager present = managers.present();
      byManager.put(
          Optional.of(present != null ? present : RoutingCacheManager.direct(managers)), uses);
    }
    CacheManager home = managers.isWanted(cache) ? chooseHome(cache, byManager) : null;
    if (home != null) {
      managers.move(cache, home);
    }
    byManager.forEach(
        (manager, its) -> {
          if (manager.isEmpty()) {
            placeWithResolver(cache, its);
          } else if (manager.get() == home || isDirect(manager.get(), cache)) {
            probe(cache, manager.get(), its);
          } else {
            placeWithProvider(cache, manager.get(), its, home != null);
          }
        });
  }

  /** The manager that is to give out Herdless's cache, of those that annotations ask for it. */
  private @Nullable CacheManager chooseHome(
      String cache, Map<Optional<CacheManager>, List<Use>> byManager) {
    List<CacheManager> all =
        byManager.keySet().stream()
            .flatMap(Optional::stream)
            .filter(manager -> !(manager instanceof RoutingCacheManager))
            .toList();
    for (CacheManager manager : all) {
      List<Use> uses = byManager.getOrDefault(Optional.of(manager), List.of());
      boolean isDefault = uses.stream().anyMatch(use -> !use.choosesManager());
      boolean isFront = uses.stream().anyMatch(use -> use.manager() != manager);
      if (isFront || (isDefault && (served.demands(cache) || manager == managers.present()))) {
        return manager;
      }
    }
    if (!served.named().contains(cache) || all.isEmpty()) {
      return null;
    } else if (all.size() == 1 || all.contains(managers.present())) {
      return all.size() == 1 ? all.get(0) : managers.present();
    }
    faults.twoManagers(cache, all.stream().map(this::describe).toList());
    return null;
  }

  private void probe(String cache, CacheManager manager, List<Use> uses) {
    Takeover takeover = managers.takeoverOf(manager);
    if (takeover == null && !(manager instanceof RoutingCacheManager)) {
      faults.ownCode(quote(cache), describe(manager) + " is not a library's own manager bean");
      return;
    }
    Cache given;
    String instead;
    try {
      given = manager.getCache(cache);
      instead = given == null ? "no cache" : "a " + given.getClass().getName();
    } catch (RuntimeException e) {
      given = null;
      instead = e.toString();
    }
    boolean isDecorated = SpringCache.of(given) == null;
    if (!isDecorated || (takeover != null && takeover.hasServed(cache))) {
      if (isDecorated && (uses.isEmpty() || !uses.stream().allMatch(Use::isSync))) {
        faults.decorated(cache, describe(manager) + " gives " + instead);
      }
      checkServed(cache, uses);
      table.addServed(cache, uses.isEmpty());
      return;
    }
    Libraries.Objection objection = takeover == null ? null : takeover.objectionTo(cache);
    String reason =
        objection != null ? objection.reason() : "a decorator of its manager gives " + instead;
    if (served.demands(cache) && (objection == null || !objection.isMeant())) {
      faults.ownCode(quote(cache), reason);
    }
    table.addOther(cache, describe(manager), reason, false);
  }

  private void placeWithResolver(String cache, List<Use> uses) {
    if (!managers.isWanted(cache)) {
      table.addOther(cache, "a CacheResolver's choice", whyNotWanted(cache, uses), false);
      return;
    }
    // The resolver cannot be asked with no call, so the cache is made ready in case it is chosen.
    CacheManager present = managers.present();
    if (present == null || (served.all() && !managers.claim(cache, present))) {
      var unused = managers.node().cache(cache);
    } else if (managers.takeoverOf(present) != null) {
      var unused = present.getCache(cache);
    }
    checkServed(cache, uses);
    table.addOther(
        cache,
        "a CacheResolver's choice",
        "it is Herdless's only where the resolver takes it from the application's main manager",
        false);
  }

  private void placeWithProvider(
      String cache, CacheManager manager, List<Use> uses, boolean hasOtherHome) {
    boolean isWanted = managers.isWanted(cache);
    String reason;
    if (!isWanted) {
      reason = whyNotWanted(cache, uses);
    } else if (hasOtherHome) {
      reason = uses.get(0).methodName() + " asks another manager than the cache's other users do";
    } else {
      reason =
          uses.get(0).choosesManager()
              ? "its annotation names a manager, and so it moves only if it is named itself"
              : "a CachingConfigurer gives its manager, and it is not named";
    }
    boolean couldMove =
        served.scope() != Served.Scope.OFF
            && !hasOtherHome
            && managers.whyLeft(cache) == null
            && uses.stream().allMatch(use -> use.change() == null)
            && (Takeover.isProxy(manager) || Libraries.isOneOfTheirs(manager));
    table.addOther(cache, describe(manager), reason, couldMove);
  }

  private String whyNotWanted(String cache, List<Use> uses) {
    if (served.scope() == Served.Scope.OFF) {
      return ProviderChoice.TYPE + " is none";
    }
    String changed =
        uses.stream()
            .filter(use -> use.change() != null)
            .map(use -> use.change() + " on " + use.methodName() + " changes it")
            .findFirst()
            .orElse("it is not named");
    return Objects.requireNonNullElse(managers.whyLeft(cache), changed);
  }

  private void checkServed(String cache, List<Use> uses) {
    for (Use use : uses) {
      String library = Site.missingLibrary(use.method());
      if (use.change() != null) {
        faults.changed(cache, use.change() + " on " + use.methodName());
      } else if (use.aspect() != null && !use.isSync()) {
        faults.foreignAspect(cache, use.methodName(), use.aspect().getClass());
      } else if (library != null) {
        faults.missingLibrary(use.methodName(), library);
      }
    }
  }

  /** The application's own manager, for the one that stands in front of it. */
  private Optional<CacheManager> behind(@Nullable CacheManager manager) {
    return Optional.ofNullable(
        manager instanceof RoutingCacheManager routing && !routing.isDirect()
            ? managers.present()
            : manager);
  }

  private boolean isDirect(CacheManager manager, String cache) {
    return manager instanceof RoutingCacheManager && managers.isWanted(cache);
  }

  private String describe(CacheManager manager) {
    CacheManager present = managers.present();
    if (manager instanceof RoutingCacheManager) {
      return present == null ? "nothing" : describe(present);
    }
    Class<?> type = ClassUtils.getUserClass(manager);
    String name = managers.beanNameOf(manager);
    return (type.isAnonymousClass() ? type.getName() : type.getSimpleName())
        + (name == null ? "" : " '" + name + "'");
  }

  private static String quote(String cache) {
    return "cache '" + cache + "'";
  }
}
