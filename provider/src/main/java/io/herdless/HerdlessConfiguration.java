package io.herdless;

import static java.util.Objects.requireNonNull;

import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import javax.cache.configuration.CacheEntryListenerConfiguration;
import javax.cache.configuration.CompleteConfiguration;
import javax.cache.configuration.Factory;
import javax.cache.configuration.MutableConfiguration;
import javax.cache.integration.CacheLoader;
import org.jspecify.annotations.Nullable;

/**
 * A {@link MutableConfiguration} that also sets one cache's Herdless options.
 *
 * <p>An option set here overrides the property for all caches, such as {@code herdless.max-bytes},
 * and yields to the property for this cache, such as {@code herdless.cache.NAME.max-bytes}.
 *
 * @param <K> the type of the keys
 * @param <V> the type of the values
 * @serial exclude
 */
@SuppressWarnings("InvalidBlockTag") // On a class, @serial keeps the fields out of the Javadoc.
public final class HerdlessConfiguration<K, V> extends MutableConfiguration<K, V> {
  private static final long serialVersionUID = 1;

  private @Nullable Long maxBytes;
  private @Nullable Double hotFraction;
  private @Nullable StoreType store;
  private @Nullable Duration loadTimeout;
  private @Nullable String version;
  private @Nullable Boolean rememberAbsent;

  @SuppressWarnings("serial") // List.copyOf gives a serializable list.
  private @Nullable List<String> allowedClasses;

  private @Nullable Factory<? extends Codec<K>> keyCodecFactory;
  private @Nullable Factory<? extends Codec<V>> valueCodecFactory;
  private @Nullable Factory<? extends EvictionListener<? super K, ? super V>>
      evictionListenerFactory;

  /** Creates a configuration with JCache's defaults and no option set. */
  public HerdlessConfiguration() {}

  /**
   * Copies a configuration, with its Herdless options if it has any.
   *
   * @param configuration the one to copy
   */
  public HerdlessConfiguration(CompleteConfiguration<K, V> configuration) {
    super(configuration);
    if (configuration instanceof HerdlessConfiguration<K, V> other) {
      maxBytes = other.maxBytes;
      hotFraction = other.hotFraction;
      store = other.store;
      loadTimeout = other.loadTimeout;
      version = other.version;
      rememberAbsent = other.rememberAbsent;
      allowedClasses = other.allowedClasses;
      keyCodecFactory = other.keyCodecFactory;
      valueCodecFactory = other.valueCodecFactory;
      evictionListenerFactory = other.evictionListenerFactory;
    }
  }

  /**
   * Sets the bytes that store and mirror may use together, as {@code max-bytes} does.
   *
   * @param maxBytes 0 to share loads and store nothing
   * @return this configuration
   */
  public HerdlessConfiguration<K, V> setMaxBytes(long maxBytes) {
    if (maxBytes < 0) {
      throw new IllegalArgumentException("maxBytes must not be negative, but is " + maxBytes);
    }
    this.maxBytes = maxBytes;
    return this;
  }

  /** {@return the bytes that store and mirror may use together, if set here} */
  public Optional<Long> getMaxBytes() {
    return Optional.ofNullable(maxBytes);
  }

  /**
   * Sets the mirror's share of the bytes, as {@code hot-fraction} does.
   *
   * @param hotFraction from 0, which turns the mirror off, to below 1
   * @return this configuration
   */
  public HerdlessConfiguration<K, V> setHotFraction(double hotFraction) {
    if (!(hotFraction >= 0 && hotFraction < 1)) {
      throw new IllegalArgumentException(
          "hotFraction must be at least 0 and below 1, but is " + hotFraction);
    }
    this.hotFraction = hotFraction;
    return this;
  }

  /** {@return the mirror's share of the bytes, if set here} */
  public Optional<Double> getHotFraction() {
    return Optional.ofNullable(hotFraction);
  }

  /**
   * Sets where entries are kept, as {@code store} does.
   *
   * @param store the kind of store
   * @return this configuration
   */
  public HerdlessConfiguration<K, V> setStore(StoreType store) {
    this.store = requireNonNull(store, "store");
    return this;
  }

  /** {@return where entries are kept, if set here} */
  public Optional<StoreType> getStore() {
    return Optional.ofNullable(store);
  }

  /**
   * Sets how long a caller waits for a value, as {@code load-timeout} does.
   *
   * @param loadTimeout from 1 ms to 365 days
   * @return this configuration
   */
  public HerdlessConfiguration<K, V> setLoadTimeout(Duration loadTimeout) {
    if (loadTimeout.compareTo(Duration.ofMillis(1)) < 0
        || loadTimeout.compareTo(Duration.ofDays(365)) > 0) {
      throw new IllegalArgumentException(
          "loadTimeout must be from 1 ms to 365 days, but is " + loadTimeout);
    }
    this.loadTimeout = loadTimeout;
    return this;
  }

  /** {@return how long a caller waits for a value, if set here} */
  public Optional<Duration> getLoadTimeout() {
    return Optional.ofNullable(loadTimeout);
  }

  /**
   * Sets the version within which nodes share values, as {@code version} does.
   *
   * @param version any text
   * @return this configuration
   */
  public HerdlessConfiguration<K, V> setVersion(String version) {
    this.version = requireNonNull(version, "version");
    return this;
  }

  /** {@return the version within which nodes share values, if set here} */
  public Optional<String> getVersion() {
    return Optional.ofNullable(version);
  }

  /**
   * Sets whether a key with no value is remembered, as {@code remember-absent} does.
   *
   * @param rememberAbsent true to load such a key only once
   * @return this configuration
   */
  public HerdlessConfiguration<K, V> setRememberAbsent(boolean rememberAbsent) {
    this.rememberAbsent = rememberAbsent;
    return this;
  }

  /** {@return whether a key with no value is remembered, if set here} */
  public Optional<Boolean> getRememberAbsent() {
    return Optional.ofNullable(rememberAbsent);
  }

  /**
   * Sets what Java deserialization may create beyond the declared types, as {@code allowed-classes}
   * does.
   *
   * @param allowedClasses class names, or patterns such as {@code com.shop.*} and {@code
   *     com.shop.**}
   * @return this configuration
   */
  public HerdlessConfiguration<K, V> setAllowedClasses(List<String> allowedClasses) {
    this.allowedClasses = List.copyOf(allowedClasses);
    return this;
  }

  /** {@return what Java deserialization may create beyond the declared types, if set here} */
  public Optional<List<String>> getAllowedClasses() {
    return Optional.ofNullable(allowedClasses);
  }

  /**
   * Sets the factory of the codec for keys.
   *
   * @param keyCodecFactory replaces the built-in codec
   * @return this configuration
   */
  public HerdlessConfiguration<K, V> setKeyCodecFactory(
      Factory<? extends Codec<K>> keyCodecFactory) {
    this.keyCodecFactory = requireNonNull(keyCodecFactory, "keyCodecFactory");
    return this;
  }

  /** {@return the factory of the codec for keys, if set here} */
  public Optional<Factory<? extends Codec<K>>> getKeyCodecFactory() {
    return Optional.ofNullable(keyCodecFactory);
  }

  /**
   * Sets the factory of the codec for values.
   *
   * @param valueCodecFactory replaces the built-in codec
   * @return this configuration
   */
  public HerdlessConfiguration<K, V> setValueCodecFactory(
      Factory<? extends Codec<V>> valueCodecFactory) {
    this.valueCodecFactory = requireNonNull(valueCodecFactory, "valueCodecFactory");
    return this;
  }

  /** {@return the factory of the codec for values, if set here} */
  public Optional<Factory<? extends Codec<V>>> getValueCodecFactory() {
    return Optional.ofNullable(valueCodecFactory);
  }

  /**
   * Sets the factory of the eviction listener.
   *
   * @param evictionListenerFactory called once for each cache
   * @return this configuration
   */
  public HerdlessConfiguration<K, V> setEvictionListenerFactory(
      Factory<? extends EvictionListener<? super K, ? super V>> evictionListenerFactory) {
    this.evictionListenerFactory =
        requireNonNull(evictionListenerFactory, "evictionListenerFactory");
    return this;
  }

  /** {@return the factory of the eviction listener, if set here} */
  public Optional<Factory<? extends EvictionListener<? super K, ? super V>>>
      getEvictionListenerFactory() {
    return Optional.ofNullable(evictionListenerFactory);
  }

  // JCache's setters return this type too, so that a chain can mix them with the ones above.

  @Override
  public HerdlessConfiguration<K, V> setTypes(Class<K> keyType, Class<V> valueType) {
    super.setTypes(keyType, valueType);
    return this;
  }

  @Override
  public HerdlessConfiguration<K, V> setCacheLoaderFactory(
      @Nullable Factory<? extends CacheLoader<K, V>> factory) {
    super.setCacheLoaderFactory(factory);
    return this;
  }

  @Override
  public HerdlessConfiguration<K, V> setReadThrough(boolean readThrough) {
    super.setReadThrough(readThrough);
    return this;
  }

  @Override
  public HerdlessConfiguration<K, V> setStoreByValue(boolean storeByValue) {
    super.setStoreByValue(storeByValue);
    return this;
  }

  @Override
  public HerdlessConfiguration<K, V> setStatisticsEnabled(boolean enabled) {
    super.setStatisticsEnabled(enabled);
    return this;
  }

  @Override
  public HerdlessConfiguration<K, V> setManagementEnabled(boolean enabled) {
    super.setManagementEnabled(enabled);
    return this;
  }

  @Override
  public HerdlessConfiguration<K, V> addCacheEntryListenerConfiguration(
      CacheEntryListenerConfiguration<K, V> listener) {
    super.addCacheEntryListenerConfiguration(listener);
    return this;
  }

  @Override
  public HerdlessConfiguration<K, V> removeCacheEntryListenerConfiguration(
      CacheEntryListenerConfiguration<K, V> listener) {
    super.removeCacheEntryListenerConfiguration(listener);
    return this;
  }

  /** A configuration with no option set equals a plain one with the same JCache settings. */
  @Override
  public boolean equals(@Nullable Object object) {
    HerdlessConfiguration<?, ?> other =
        object instanceof HerdlessConfiguration<?, ?> herdless
            ? herdless
            : new HerdlessConfiguration<>();
    return super.equals(object) && Arrays.equals(options(), other.options());
  }

  /** Leaves the options out, since a plain configuration's {@code equals} ignores them. */
  @Override
  @SuppressWarnings("RedundantOverride")
  public int hashCode() {
    return super.hashCode();
  }

  private @Nullable Object[] options() {
    return new @Nullable Object[] {
      maxBytes,
      hotFraction,
      store,
      loadTimeout,
      version,
      rememberAbsent,
      allowedClasses,
      keyCodecFactory,
      valueCodecFactory,
      evictionListenerFactory
    };
  }
}
