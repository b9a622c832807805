package io.herdless.internal.jcache;

import static java.util.Objects.requireNonNull;

import java.util.Collection;
import java.util.Map;
import java.util.Set;
import javax.cache.Cache;

/** The mutating half of {@link Cache}. Each method makes JCache's checks, and then refuses. */
abstract class ReadOnlyCache<K, V> implements Cache<K, V> {
  /** Throws {@link IllegalStateException} if the cache is closed. */
  abstract void requireOpen();

  /** Throws if the cache is closed, or if the key is null or of the wrong type. */
  abstract void check(K key);

  final void checkAll(Collection<? extends K> keys) {
    requireOpen();
    requireNonNull(keys, "keys").forEach(this::check);
  }

  @Override
  public final void put(K key, V value) {
    check(key);
    requireNonNull(value, "value");
    throw refuse(Refusal.WRITE, "put");
  }

  @Override
  public final V getAndPut(K key, V value) {
    check(key);
    requireNonNull(value, "value");
    throw refuse(Refusal.WRITE, "getAndPut");
  }

  @Override
  public final boolean putIfAbsent(K key, V value) {
    check(key);
    requireNonNull(value, "value");
    throw refuse(Refusal.WRITE, "putIfAbsent");
  }

  @Override
  public final boolean replace(K key, V oldValue, V newValue) {
    check(key);
    requireNonNull(oldValue, "oldValue");
    requireNonNull(newValue, "newValue");
    throw refuse(Refusal.WRITE, "replace");
  }

  @Override
  public final boolean replace(K key, V value) {
    check(key);
    requireNonNull(value, "value");
    throw refuse(Refusal.WRITE, "replace");
  }

  @Override
  public final V getAndReplace(K key, V value) {
    check(key);
    requireNonNull(value, "value");
    throw refuse(Refusal.WRITE, "getAndReplace");
  }

  @Override
  public final boolean remove(K key) {
    check(key);
    throw refuse(Refusal.REMOVE, "remove");
  }

  @Override
  public final boolean remove(K key, V oldValue) {
    check(key);
    requireNonNull(oldValue, "oldValue");
    throw refuse(Refusal.REMOVE, "remove");
  }

  @Override
  public final V getAndRemove(K key) {
    check(key);
    throw refuse(Refusal.REMOVE, "getAndRemove");
  }

  @Override
  public final void removeAll() {
    requireOpen();
    throw refuse(Refusal.REMOVE, "removeAll");
  }

  @Override
  public final void clear() {
    requireOpen();
    throw refuse(Refusal.REMOVE, "clear");
  }

  @Override
  public final void putAll(Map<? extends K, ? extends V> map) {
    requireOpen();
    checkAll(requireNonNull(map, "map").keySet());
    map.values().forEach(value -> requireNonNull(value, "value"));
    throw refuse(Refusal.WRITE, "putAll");
  }

  @Override
  public final void removeAll(Set<? extends K> keys) {
    checkAll(keys);
    throw refuse(Refusal.REMOVE, "removeAll");
  }

  /** Some libraries swallow the exception, and their user would not know that nothing is cached. */
  final UnsupportedOperationException refuse(Refusal kind, String operation) {
    UnsupportedOperationException refusal = kind.of(getName(), operation);
    getCacheManager()
        .unwrap(NodeManager.class)
        .log()
        .warnOnce("refusal " + getName(), requireNonNull(refusal.getMessage()));
    return refusal;
  }
}
