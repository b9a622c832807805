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
    throw Refusal.WRITE.of(getName(), "put");
  }

  @Override
  public final V getAndPut(K key, V value) {
    check(key);
    requireNonNull(value, "value");
    throw Refusal.WRITE.of(getName(), "getAndPut");
  }

  @Override
  public final boolean putIfAbsent(K key, V value) {
    check(key);
    requireNonNull(value, "value");
    throw Refusal.WRITE.of(getName(), "putIfAbsent");
  }

  @Override
  public final boolean replace(K key, V oldValue, V newValue) {
    check(key);
    requireNonNull(oldValue, "oldValue");
    requireNonNull(newValue, "newValue");
    throw Refusal.WRITE.of(getName(), "replace");
  }

  @Override
  public final boolean replace(K key, V value) {
    check(key);
    requireNonNull(value, "value");
    throw Refusal.WRITE.of(getName(), "replace");
  }

  @Override
  public final V getAndReplace(K key, V value) {
    check(key);
    requireNonNull(value, "value");
    throw Refusal.WRITE.of(getName(), "getAndReplace");
  }

  @Override
  public final boolean remove(K key) {
    check(key);
    throw Refusal.REMOVE.of(getName(), "remove");
  }

  @Override
  public final boolean remove(K key, V oldValue) {
    check(key);
    requireNonNull(oldValue, "oldValue");
    throw Refusal.REMOVE.of(getName(), "remove");
  }

  @Override
  public final V getAndRemove(K key) {
    check(key);
    throw Refusal.REMOVE.of(getName(), "getAndRemove");
  }

  @Override
  public final void removeAll() {
    requireOpen();
    throw Refusal.REMOVE.of(getName(), "removeAll");
  }

  @Override
  public final void clear() {
    requireOpen();
    throw Refusal.REMOVE.of(getName(), "clear");
  }

  @Override
  public final void putAll(Map<? extends K, ? extends V> map) {
    requireOpen();
    checkAll(requireNonNull(map, "map").keySet());
    map.values().forEach(value -> requireNonNull(value, "value"));
    throw Refusal.WRITE.of(getName(), "putAll");
  }

  @Override
  public final void removeAll(Set<? extends K> keys) {
    checkAll(keys);
    throw Refusal.REMOVE.of(getName(), "removeAll");
  }
}
