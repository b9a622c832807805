package io.herdless.internal.jcache;

import io.herdless.internal.codec.types.OwnPackages;
import java.util.Collection;
import java.util.HashSet;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/**
 * The classes that the signatures of an application's cached methods name. A framework adds them
 * all at start-up, and never as methods are called, since a node must decode what only its peers
 * have loaded. A cache may be created before or after that.
 */
public final class MethodTypes {
  private final Map<String, Set<Class<?>>> byCache = new ConcurrentHashMap<>();
  private final Set<Class<?>> ofEveryCache = ConcurrentHashMap.newKeySet();

  private final Set<String> packages = ConcurrentHashMap.newKeySet();

  MethodTypes() {}

  /** Takes the owner of a class with cached methods for the application, in later caches. */
  public void addOwnerOf(Class<?> bean) {
    String name = bean.getPackageName();
    (name.isEmpty() ? Optional.of(name) : OwnPackages.ownerOf(name)).ifPresent(packages::add);
  }

  /** As above, for packages that are known to be the application's. */
  public void addPackages(Collection<String> own) {
    packages.addAll(own);
  }

  public Set<String> packages() {
    return Set.copyOf(packages);
  }

  boolean names(String cache) {
    return byCache.containsKey(cache);
  }

  public void add(String cache, Collection<Class<?>> types) {
    byCache.computeIfAbsent(cache, first -> ConcurrentHashMap.newKeySet()).addAll(types);
  }

  /** For a method whose cache is chosen at each call. */
  public void addToEveryCache(Collection<Class<?>> types) {
    ofEveryCache.addAll(types);
  }

  Set<Class<?>> of(String cache) {
    Set<Class<?>> types = new HashSet<>(ofEveryCache);
    types.addAll(byCache.getOrDefault(cache, Set.of()));
    return types;
  }
}
