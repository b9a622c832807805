package io.herdless.internal.jcache;

import static java.util.Objects.requireNonNull;

import java.util.function.Supplier;
import javax.cache.processor.EntryProcessor;
import javax.cache.processor.EntryProcessorException;
import javax.cache.processor.MutableEntry;
import org.jspecify.annotations.Nullable;

/**
 * An entry as an entry processor sees it. The processor runs on the caller's thread and needs no
 * lock, since a value never changes. The value is read once, when first needed.
 */
final class ProcessedEntry<K, V> implements MutableEntry<K, V> {
  private final ReadOnlyCache<K, V> cache;
  private final K key;
  private final Supplier<@Nullable V> reader;
  private boolean read;
  private @Nullable V value;

  ProcessedEntry(ReadOnlyCache<K, V> cache, K key, Supplier<@Nullable V> reader) {
    this.cache = cache;
    this.key = key;
    this.reader = reader;
  }

  <T> @Nullable T process(EntryProcessor<K, V, T> processor, Object[] arguments) {
    try {
      return processor.process(this, arguments);
    } catch (EntryProcessorException e) {
      throw e;
    } catch (Exception e) {
      throw new EntryProcessorException(e);
    }
  }

  boolean wasRead() {
    return read;
  }

  @Override
  public K getKey() {
    return key;
  }

  @Override
  public @Nullable V getValue() {
    if (!read) {
      value = reader.get();
      read = true;
    }
    return value;
  }

  /**
   * Loads as {@link #getValue} does. Spring would otherwise compute the value and try to set it.
   */
  @Override
  public boolean exists() {
    return getValue() != null;
  }

  @Override
  public void setValue(V value) {
    requireNonNull(value, "value");
    throw cache.refuse(Refusal.WRITE, "MutableEntry.setValue");
  }

  @Override
  public void remove() {
    throw cache.refuse(Refusal.REMOVE, "MutableEntry.remove");
  }

  @Override
  public <T> T unwrap(Class<T> type) {
    return Unwrapping.unwrap(this, type);
  }
}
