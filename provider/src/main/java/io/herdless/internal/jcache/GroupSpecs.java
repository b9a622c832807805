package io.herdless.internal.jcache;

import static java.util.Objects.requireNonNullElse;

import io.herdless.Codec;
import io.herdless.EvictionListener;
import io.herdless.HerdlessConfiguration;
import io.herdless.StoreType;
import io.herdless.internal.cache.GroupSpec;
import io.herdless.internal.codec.format.Formats;
import io.herdless.internal.load.LoadListener;
import io.herdless.internal.load.Origin;
import io.herdless.internal.settings.CacheSettings;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import javax.cache.configuration.Factory;
import javax.cache.expiry.AccessedExpiryPolicy;
import javax.cache.expiry.CreatedExpiryPolicy;
import javax.cache.expiry.Duration;
import javax.cache.expiry.EternalExpiryPolicy;
import javax.cache.expiry.ExpiryPolicy;
import javax.cache.expiry.ModifiedExpiryPolicy;
import javax.cache.expiry.TouchedExpiryPolicy;
import javax.cache.integration.CacheLoader;
import org.jspecify.annotations.Nullable;

/** Turns a cache's JCache configuration and its properties into a group's, or refuses them. */
final class GroupSpecs {
  private GroupSpecs() {}

  static <K, V> GroupSpec<K, V> of(
      String name,
      HerdlessConfiguration<K, V> configuration,
      CacheSettings settings,
      ClassLoader classLoader,
      MethodTypes methods,
      Resources resources,
      LoadListener<K, V> onLoad) {
    if (configuration.getCacheWriterFactory() != null) {
      throw Refusal.WRITER.of(name, "a CacheWriter");
    }
    ExpiryPolicy expiry = resources.create(configuration.getExpiryPolicyFactory(), "expiry policy");
    if (!neverExpires(expiry)) {
      throw Refusal.EXPIRY.of(name, "the expiry policy " + expiry.getClass().getName());
    }

    Codec<K> keyCodec = create(configuration.getKeyCodecFactory(), "key codec", resources);
    Codec<V> valueCodec = create(configuration.getValueCodecFactory(), "value codec", resources);
    EvictionListener<? super K, ? super V> onEviction =
        create(configuration.getEvictionListenerFactory(), "eviction listener", resources);
    Factory<CacheLoader<K, V>> loaders = configuration.getCacheLoaderFactory();
    CacheLoader<K, V> loader = loaders == null ? null : resources.create(loaders, "loader");
    Class<?> loaderClass = loader == null ? null : loader.getClass();
    ClassLoader classes =
        Application.classLoader(
            classLoader,
            List.of(
                configuration.getKeyType(),
                configuration.getValueType(),
                requireNonNullElse(loaderClass, Object.class)));
    Formats formats =
        new Formats(
            name,
            classes,
            Application.allowList(name, settings, configuration, loaderClass, methods));
    return new GroupSpec<>(
        name,
        settings.version(),
        formats.keys(configuration.getKeyType(), keyCodec),
        formats.values(
            configuration.getValueType(),
            valueCodec,
            settings.storeByValue(),
            settings.store() != StoreType.OFFHEAP),
        loader == null ? null : new LoaderOrigin<>(loader, resources, classes),
        settings.store(),
        settings.maxBytes(),
        settings.sharesBudget(),
        settings.hotFraction(),
        settings.loadTimeout(),
        settings.rememberAbsent(),
        onLoad,
        onEviction);
  }

  /** Only JCache's own policies are known to give the same answer every time. */
  private static boolean neverExpires(ExpiryPolicy policy) {
    boolean standard =
        policy instanceof EternalExpiryPolicy
            || policy instanceof CreatedExpiryPolicy
            || policy instanceof AccessedExpiryPolicy
            || policy instanceof ModifiedExpiryPolicy
            || policy instanceof TouchedExpiryPolicy;
    return standard && Duration.ETERNAL.equals(policy.getExpiryForCreation());
  }

  private static <T> @Nullable T create(
      Optional<? extends Factory<? extends T>> factory, String role, Resources resources) {
    return factory.isPresent() ? resources.create(factory.get(), role) : null;
  }

  private record LoaderOrigin<K, V>(
      CacheLoader<K, V> loader, Resources resources, ClassLoader classes) implements Origin<K, V> {
    @Override
    public @Nullable V load(K key) {
      ClassLoader before = enter();
      try {
        return loader.load(key);
      } finally {
        exit(before);
      }
    }

    @Override
    public @Nullable Map<K, V> loadAll(Set<K> keys) {
      ClassLoader before = enter();
      try {
        return loader.loadAll(keys);
      } finally {
        exit(before);
      }
    }

    private @Nullable ClassLoader enter() {
      if (!resources.enter()) {
        throw new IllegalStateException("The cache is closed");
      }
      ClassLoader before = Thread.currentThread().getContextClassLoader();
      Thread.currentThread().setContextClassLoader(classes);
      return before;
    }

    private void exit(@Nullable ClassLoader before) {
      Thread.currentThread().setContextClassLoader(before);
      resources.exit();
    }
  }
}
