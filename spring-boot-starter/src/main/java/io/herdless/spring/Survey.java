package io.herdless.spring;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.toList;

import io.herdless.HerdlessCache;
import io.herdless.HerdlessCacheManager;
import io.herdless.internal.annotation.Signature;
import io.herdless.internal.annotation.StartRefused;
import io.herdless.internal.annotation.TypeReport;
import io.herdless.spring.Annotations.Use;
import io.herdless.spring.call.Sites;
import io.herdless.spring.call.SpringCache;
import java.lang.reflect.Type;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import javax.cache.CacheException;
import javax.cache.annotation.CacheResult;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.cache.jcache.JCacheCacheManager;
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
  private final TypeReport types = new TypeReport();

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
    List<Use> all = Annotations.of(context.getBeanFactory(), managers::adopt);
    managers.node().declare(all);
    Map<String, List<Use>> byCache =
        all.stream()
            .filter(use -> !use.cache().equals(Annotations.UNNAMED))
            .collect(groupingBy(Use::cache, TreeMap::new, toList()));
    served.named().forEach(cache -> byCache.putIfAbsent(cache, List.of()));
    CacheManager present = managers.present();
    if (!served.any()
        && served.scope() != Served.Scope.OFF
        && adaptsHerdless(present)
        && all.stream().anyMatch(use -> !use.isSync())) {
      throw new StartRefused(
          describe(requireNonNull(present))
              + " adapts Herdless's JCache manager, and would put on each miss.",
          "Remove that bean. Herdless gives Spring a manager of its own.");
    }
    if (served.all()
        && present != null
        && !(present instanceof RoutingCacheManager)
        && managers.takeoverOf(managers.adopt(present)) == null) {
      faults.ownCode("every cache", whyOutOfReach(present));
      faults.refuse();
    }
    managers.stopForeseeing();
    byCache.forEach(this::place);
    faults.refuse();
    if (served.all() && present != null) {
      declared.stream()
          .filter(cache -> !byCache.containsKey(cache))
          .forEach(RoutingCacheManager.front(managers)::getCache);
    }
    if (Annotations.areEnabled(context.getBeanFactory())) {
      LOG.info(table.toString());
    } else {
      LOG.warn("No annotated method of this context is cached, since it has no @EnableCaching");
    }
    types.log(LOG::info, LOG::warn);
  }

  private void place(String cache, List<Use> uses) {
    Map<Optional<CacheManager>, List<Use>> byManager = new LinkedHashMap<>();
    for (Use use : uses) {
      byManager.computeIfAbsent(behind(use.manager()), first -> new ArrayList<>()).add(use);
    }
    if (uses.isEmpty()) {
      CacheManager present = managers.present();
      byManager.put(
          Optional.of(
              present != null ? managers.adopt(present) : RoutingCacheManager.direct(managers)),
          uses);
    }
    CacheManager home = managers.isWanted(cache) ? chooseHome(cache, byManager) : null;
    // Under a star, code that asks for a cache by type must not move one that stays.
    if (home != null || (served.all() && byManager.keySet().stream().anyMatch(this::isPresent))) {
      managers.place(cache, home);
    }
    boolean isChanged = uses.stream().anyMatch(use -> use.change() != null);
    byManager.forEach(
        (manager, its) -> {
          if (manager.isEmpty()) {
            placeWithResolver(cache, its);
          } else if (isDirect(manager.get(), cache)) {
            placeDirectly(cache, its);
          } else if (manager.get() == home) {
            placeAtHome(cache, home, its);
          } else if (home != null) {
            placeBesideHome(cache, manager.get(), its);
          } else {
            placeWithProvider(cache, manager.get(), its, isChanged);
          }
        });
  }

  /** The manager that is to give out Herdless's cache, of those that annotations ask for it. */
  private @Nullable CacheManager chooseHome(
      String cache, Map<Optional<CacheManager>, List<Use>> byManager) {
    List<CacheManager> all =
        byManager.keySet().stream()
            .flatMap(Optional::stream)
            .filter(manager -> !isDirect(manager, cache))
            .toList();
    for (CacheManager manager : all) {
      List<Use> uses = byManager.getOrDefault(Optional.of(manager), List.of());
      boolean isDefault = uses.stream().anyMatch(use -> !use.choosesManager());
      boolean isFront = uses.stream().anyMatch(use -> use.manager() != manager);
      if (isFront || (isDefault && (served.demands(cache) || isPresent(Optional.of(manager))))) {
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

  private void placeDirectly(String cache, List<Use> uses) {
    CacheManager present = managers.present();
    if (present != null) {
      Takeover takeover = managers.takeoverOf(present);
      Cache own = takeover == null ? null : takeover.providersCache(cache);
      managers.warnOfExpiry(
          cache,
          takeover == null
              ? Libraries.UNKNOWN_EXPIRY
              : own == null ? null : Libraries.expiryOf(own));
    }
    var unused = managers.node().cache(cache);
    checkServed(cache, uses);
    table.addServed(cache, uses.isEmpty());
  }

  private void placeAtHome(String cache, CacheManager manager, List<Use> uses) {
    Takeover takeover = managers.takeoverOf(manager);
    Cache given = ask(manager, cache);
    String instead = given == null ? "no cache" : "a " + given.getClass().getName();
    boolean isDecorated = SpringCache.of(given) == null;
    if (!isDecorated || (takeover != null && takeover.hasServed(cache))) {
      if (isDecorated && (uses.isEmpty() || !uses.stream().allMatch(Use::isSync))) {
        faults.decorated(cache, describe(manager) + " gives " + instead);
      }
      Cache own = takeover == null ? null : takeover.providersCache(cache);
      String holder = own == null ? null : managers.holderOf(own);
      if (holder != null) {
        faults.ownCode(quote(cache), "the bean '" + holder + "' holds the provider's cache itself");
      }
      checkServed(cache, uses);
      table.addServed(cache, uses.isEmpty());
      return;
    } else if (takeover == null) {
      faults.ownCode(quote(cache), whyOutOfReach(manager));
      return;
    }
    Libraries.Objection objection = takeover.objectionTo(cache);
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

  /** Another manager may lead to the same entries, and a change through it would then be lost. */
  private void placeBesideHome(String cache, CacheManager manager, List<Use> uses) {
    Takeover home = managers.homeOf(cache);
    Cache given = ask(manager, cache);
    if (SpringCache.of(given) != null) {
      checkServed(cache, uses);
      table.addServed(cache, false);
      return;
    } else if (home != null && (home.hasReplaced(cache, given) || wrapsHerdless(given))) {
      checkServed(cache, uses);
    }
    String reason = uses.get(0).methodName() + " asks another manager than its other users do";
    table.addOther(cache, describe(manager), reason, false);
  }

  private void placeWithProvider(
      String cache, CacheManager manager, List<Use> uses, boolean isChanged) {
    String reason;
    if (isInherited(manager)) {
      reason = "a parent context decides";
    } else if (!managers.isWanted(cache)) {
      reason = whyNotWanted(cache, uses);
    } else if (uses.get(0).choosesManager()) {
      reason = "its annotation names a manager, and so it moves only if it is named itself";
    } else {
      reason = "a CachingConfigurer gives its manager, and it is not named";
    }
    boolean couldMove =
        served.scope() != Served.Scope.OFF
            && !isChanged
            && !isInherited(manager)
            && managers.whyLeft(cache) == null
            && uses.stream().allMatch(use -> use.aspect() == null || use.isSync())
            && Libraries.couldGiveUp(manager, cache);
    table.addOther(cache, describe(manager), reason, couldMove);
  }

  /** A manager of the application's may need a tenant, and there is none now. */
  private static @Nullable Cache ask(CacheManager manager, String cache) {
    try {
      return manager.getCache(cache);
    } catch (RuntimeException e) {
      if (e instanceof CacheException || e instanceof StartRefused) {
        throw e;
      }
      LOG.debug("A manager gave no cache at start-up", e);
      return null;
    }
  }

  private static boolean adaptsHerdless(@Nullable CacheManager manager) {
    return manager instanceof JCacheCacheManager adapter
        && adapter.getCacheManager() instanceof HerdlessCacheManager;
  }

  private static boolean wrapsHerdless(@Nullable Cache cache) {
    return cache != null && cache.getNativeCache() instanceof HerdlessCache;
  }

  private String whyOutOfReach(CacheManager manager) {
    return describe(manager)
        + (isInherited(manager)
            ? " belongs to a parent context"
            : " is not a library's own manager, or is no singleton bean");
  }

  private boolean isInherited(CacheManager manager) {
    return manager == managers.present() && managers.nameOf(manager) == null;
  }

  private boolean isPresent(Optional<CacheManager> manager) {
    CacheManager present = managers.present();
    return present != null && manager.filter(it -> it == managers.adopt(present)).isPresent();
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
      String library = Sites.missingLibrary(use.method());
      if (use.change() != null) {
        faults.changed(cache, use.change() + " on " + use.methodName());
      } else if (use.aspect() != null && !use.isSync()) {
        faults.foreignAspect(cache, use.methodName(), use.aspect().getClass());
      } else if (library != null) {
        faults.missingLibrary(use.methodName(), library);
      } else if (use.manager() != null) {
        Signature signature = use.signature();
        List<Type> keyed = use.isKeyedByArguments() ? signature.parameters() : List.of();
        types.check(cache, signature, keyed, managers.node().provider());
      }
      CacheResult result = use.method().getAnnotation(CacheResult.class);
      if (result != null && result.exceptionCacheName().equals(cache)) {
        types.checkFailures(result, use.signature());
      }
    }
  }

  /** The application's own manager, for the one that stands in front of it. */
  private Optional<CacheManager> behind(@Nullable CacheManager manager) {
    CacheManager present = managers.present();
    return Optional.ofNullable(
        present != null && manager instanceof RoutingCacheManager routing && !routing.isDirect()
            ? managers.adopt(present)
            : manager);
  }

  private boolean isDirect(CacheManager manager, String cache) {
    return manager instanceof RoutingCacheManager routing
        && routing.isDirect()
        && managers.isWanted(cache);
  }

  private String describe(CacheManager manager) {
    CacheManager present = managers.present();
    if (manager instanceof RoutingCacheManager && manager != present) {
      return present == null ? "nothing" : describe(present);
    }
    Class<?> type = ClassUtils.getUserClass(manager);
    String name = managers.nameOf(manager);
    return (type.isAnonymousClass() ? type.getName() : type.getSimpleName())
        + (name == null ? "" : " '" + name + "'");
  }

  private static String quote(String cache) {
    return "cache '" + cache + "'";
  }
}
