package io.herdless.spring;

import io.herdless.HerdlessCache;
import io.herdless.spring.call.Reflection;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import javax.cache.configuration.CompleteConfiguration;
import javax.cache.expiry.EternalExpiryPolicy;
import org.jspecify.annotations.Nullable;
import org.springframework.aop.support.AopUtils;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.cache.support.AbstractValueAdaptingCache;
import org.springframework.cache.support.CompositeCacheManager;
import org.springframework.cache.support.NoOpCache;
import org.springframework.cache.support.NoOpCacheManager;
import org.springframework.util.ClassUtils;
import org.springframework.util.ReflectionUtils;

/**
 * What is known of other providers' managers and caches. With one of theirs a name and a key find
 * the same entry for every caller, so Herdless can stand in for it. Code of the application's may
 * look at the tenant, and nothing can tell whether it does.
 */
final class Libraries {
  /**
   * Why Herdless does not serve a cache.
   *
   * @param isMeant whether the application plainly wants that, so that nothing is wrong
   */
  record Objection(String reason, boolean isMeant) {}

  static final String UNKNOWN_EXPIRY = "may have had a time to live with its provider";

  private static final List<String> PACKAGES =
      List.of(
          "java.",
          "org.springframework.",
          "io.herdless.internal.",
          "com.github.benmanes.caffeine.",
          "com.google.common.",
          "com.hazelcast.",
          "com.couchbase.",
          "com.oracle.coherence.",
          "com.tangosol.",
          "net.sf.ehcache.",
          "org.apache.geode.",
          "org.apache.ignite.",
          "org.cache2k.",
          "org.ehcache.",
          "org.infinispan.",
          "org.redisson.");

  private static final String TRANSACTIONS = "org.springframework.cache.transaction.";
  private static final String REDIS = "org.springframework.data.redis.cache.RedisCache";

  private Libraries() {}

  /** A subclass counts if it only sets caches up. */
  static boolean isOneOfTheirs(@Nullable Object manager) {
    if (!(manager instanceof CacheManager)
        || AopUtils.isAopProxy(manager)
        || Modifier.isFinal(manager.getClass().getModifiers())
        || addsBehaviour(manager.getClass())) {
      return false;
    }
    Class<?> finder =
        ClassUtils.getMethod(manager.getClass(), "getCache", String.class).getDeclaringClass();
    if (finder.getName().equals(TRANSACTIONS + "TransactionAwareCacheManagerProxy")) {
      return isOneOfTheirsWithin(Reflection.field(manager, "targetCacheManager"));
    } else if (finder == CompositeCacheManager.class) {
      return Reflection.field(manager, "cacheManagers") instanceof Collection<?> parts
          && parts.stream().allMatch(Libraries::isOneOfTheirsWithin);
    }
    return isTheirs(finder);
  }

  static @Nullable Objection objectionTo(Cache given) {
    Cache cache = withoutTransactions(given);
    if (cache instanceof NoOpCache) {
      return new Objection("its manager caches nothing for it", true);
    } else if (!isTheirs(cache.getClass()) || AopUtils.isAopProxy(cache)) {
      return ownCode("it is a " + cache.getClass().getName());
    }
    Object store = cache.getNativeCache();
    if (!isTheirs(store.getClass())) {
      return ownCode("it keeps its entries in a " + store.getClass().getName());
    } else if (ClassUtils.getAllInterfacesAsSet(store).stream()
        .anyMatch(type -> type.getName().matches("com\\.github\\.benmanes\\..*LoadingCache"))) {
      return ownCode("its values come from a Caffeine loader");
    }
    return isRedis(cache)
        ? objectionToRedis(Reflection.call(cache, "getCacheConfiguration"), store)
        : null;
  }

  /** Whether a cache of this manager's could move, as far as shows without creating it. */
  static boolean couldGiveUp(CacheManager manager, String name) {
    if (!(Takeover.beneath(manager) instanceof CacheManager own) || !isOneOfTheirs(own)) {
      return false;
    }
    Cache existing = own.getCacheNames().contains(name) ? own.getCache(name) : null;
    return existing != null
        ? objectionTo(existing) == null
        : !(own instanceof NoOpCacheManager)
            && Reflection.field(own, "cacheLoader") == null
            && objectionToRedis(
                    Reflection.field(own, "defaultCacheConfiguration"),
                    Reflection.field(own, "cacheWriter"))
                == null;
  }

  /**
   * Whether two caches of one name hold the same entries, so that each sees the other's changes.
   */
  static boolean haveOneStore(Cache one, Cache other) {
    Cache first = withoutTransactions(one);
    Cache second = withoutTransactions(other);
    if (!isRedis(first) || !isRedis(second)) {
      return first.getNativeCache() == second.getNativeCache();
    }
    Object server = Reflection.field(first.getNativeCache(), "connectionFactory");
    return server != null
        && server == Reflection.field(second.getNativeCache(), "connectionFactory")
        && Objects.equals(prefixInRedis(first), prefixInRedis(second));
  }

  static boolean forbidsNull(Cache cache) {
    return withoutTransactions(cache) instanceof AbstractValueAdaptingCache adapting
        && !adapting.isAllowNullValues();
  }

  /** Whether its native cache is this cache's alone, and not a client for many. */
  static boolean isInProcess(Cache cache) {
    Object store = cache.getNativeCache();
    return store instanceof Map || store.getClass().getName().startsWith("com.github.benmanes.");
  }

  /** Says what time to live it had or may have had, or gives null if it had none. */
  static @Nullable String expiryOf(Cache given) {
    Cache cache = withoutTransactions(given);
    Object store = cache.getNativeCache();
    Boolean expires = null;
    if (store instanceof ConcurrentHashMap || store instanceof HerdlessCache) {
      expires = false;
    } else if (store instanceof javax.cache.Cache<?, ?> jcache) {
      expires = hasExpiryPolicy(jcache) ? Boolean.TRUE : null;
    } else if (isRedis(cache)) {
      Object ttl = Reflection.call(cache, "getCacheConfiguration", "getTtlFunction");
      expires = Reflection.field(ttl, "duration") instanceof Duration it ? !it.isZero() : null;
    } else if (store.getClass().getName().startsWith("com.github.benmanes.")) {
      Object synchronous = Reflection.call(store, "synchronous");
      Object policy = Reflection.call(synchronous != null ? synchronous : store, "policy");
      expires =
          Stream.of("expireAfterWrite", "expireAfterAccess", "expireVariably")
              .anyMatch(kind -> !Optional.empty().equals(Reflection.call(policy, kind)));
    }
    if (expires == null) {
      return UNKNOWN_EXPIRY;
    }
    return expires ? "had a time to live with its provider" : null;
  }

  /** Each of these can send one key to another entry for each tenant. */
  private static @Nullable Objection objectionToRedis(
      @Nullable Object configuration, @Nullable Object writer) {
    Object keys = Reflection.call(configuration, "getKeySerializationPair", "getWriter");
    return Stream.of(
            Optional.ofNullable(Reflection.field(configuration, "keyPrefix")),
            Optional.ofNullable(keys),
            Optional.ofNullable(Reflection.field(keys, "serializer")),
            Optional.ofNullable(Reflection.field(writer, "connectionFactory")))
        .flatMap(Optional::stream)
        .filter(part -> !isTheirs(part.getClass()) || AopUtils.isAopProxy(part))
        .findFirst()
        .map(part -> ownCode("its keys in Redis pass through a " + part.getClass().getName()))
        .orElse(null);
  }

  @SuppressWarnings("unchecked") // A class literal has no type arguments.
  private static boolean hasExpiryPolicy(javax.cache.Cache<?, ?> cache) {
    try {
      CompleteConfiguration<?, ?> configuration =
          cache.getConfiguration(CompleteConfiguration.class);
      return !(configuration.getExpiryPolicyFactory().create() instanceof EternalExpiryPolicy);
    } catch (RuntimeException keptElsewhere) {
      return false;
    }
  }

  /** A manager within another may be a bean that has been taken over. */
  private static boolean isOneOfTheirsWithin(@Nullable Object manager) {
    return isOneOfTheirs(Takeover.beneath(manager));
  }

  /**
   * A method that a subclass adds may clear its caches, and its calls on itself reach no proxy. Nor
   * does a call of a final method.
   */
  private static boolean addsBehaviour(Class<?> type) {
    if (isTheirs(type)) {
      return false;
    }
    for (Method method : type.getDeclaredMethods()) {
      int modifiers = method.getModifiers();
      boolean isAdded =
          ReflectionUtils.findMethod(
                      type.getSuperclass(), method.getName(), method.getParameterTypes())
                  == null
              && !method.getName().matches("(get|is|set)[A-Z].*|afterPropertiesSet");
      if (!Modifier.isPrivate(modifiers)
          && !Modifier.isStatic(modifiers)
          && !method.isSynthetic()
          && (isAdded || Modifier.isFinal(modifiers))) {
        return true;
      }
    }
    return addsBehaviour(type.getSuperclass());
  }

  private static boolean isRedis(Cache cache) {
    return cache.getClass().getName().equals(REDIS);
  }

  private static @Nullable Object prefixInRedis(Cache cache) {
    Object configuration = Reflection.call(cache, "getCacheConfiguration");
    return configuration == null
        ? null
        : ReflectionUtils.invokeMethod(
            ClassUtils.getMethod(configuration.getClass(), "getKeyPrefixFor", String.class),
            configuration,
            cache.getName());
  }

  private static Objection ownCode(String what) {
    return new Objection(what + ", whose work Herdless would leave out", false);
  }

  private static Cache withoutTransactions(Cache cache) {
    return cache.getClass().getName().equals(TRANSACTIONS + "TransactionAwareCacheDecorator")
            && Reflection.call(cache, "getTargetCache") instanceof Cache target
        ? withoutTransactions(target)
        : cache;
  }

  private static boolean isTheirs(Class<?> type) {
    String name = type.getName();
    return PACKAGES.stream().anyMatch(name::startsWith)
        && !name.startsWith("org.springframework.samples.");
  }
}
