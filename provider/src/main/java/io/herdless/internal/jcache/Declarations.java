package io.herdless.internal.jcache;

import io.herdless.HerdlessConfiguration;
import io.herdless.internal.settings.CacheDeclaration;
import java.lang.reflect.InvocationTargetException;
import javax.cache.configuration.Factory;
import javax.cache.integration.CacheLoader;
import org.jspecify.annotations.Nullable;

/** Makes the configuration of a cache that is declared wholly in properties. */
record Declarations(CacheDeclaration declaration, ClassLoader classLoader) {
  HerdlessConfiguration<?, ?> configuration() {
    return configuration(
        type("key-type", declaration.keyType()), type("value-type", declaration.valueType()));
  }

  private <K, V> HerdlessConfiguration<K, V> configuration(Class<K> keyType, Class<V> valueType) {
    HerdlessConfiguration<K, V> configuration =
        new HerdlessConfiguration<K, V>().setTypes(keyType, valueType);
    String name = declaration.loader();
    if (name != null) {
      DeclaredClass loader = new DeclaredClass(declaration.name(), "loader", name);
      Class<?> type = loader.load(classLoader);
      if (!CacheLoader.class.isAssignableFrom(type) && !Factory.class.isAssignableFrom(type)) {
        throw loader.error("is neither a CacheLoader nor a Factory of one", null);
      }
      configuration.setReadThrough(true).setCacheLoaderFactory(new Loaders<>(loader, type));
    }
    return configuration;
  }

  private Class<?> type(String property, @Nullable String name) {
    return name == null
        ? Object.class
        : new DeclaredClass(declaration.name(), property, name).load(classLoader);
  }

  /** Makes a new loader each time, since a cache closes the one that it was given. */
  private record Loaders<K, V>(DeclaredClass declared, Class<?> type)
      implements Factory<CacheLoader<K, V>> {
    @Override
    @SuppressWarnings("unchecked") // Properties cannot be checked further; each loaded value is.
    public CacheLoader<K, V> create() {
      Object made = instantiate();
      if (!(made instanceof CacheLoader)) {
        try {
          made = ((Factory<?>) made).create();
        } catch (RuntimeException e) {
          throw declared.error("threw " + e + " from its create method", e);
        }
      }
      if (made instanceof CacheLoader<?, ?> loader) {
        return (CacheLoader<K, V>) loader;
      }
      throw declared.error(
          "created " + (made == null ? "null" : made.getClass().getName()) + ", not a CacheLoader",
          null);
    }

    private Object instantiate() {
      try {
        return type.getConstructor().newInstance();
      } catch (InvocationTargetException e) {
        throw declared.error("threw " + e.getCause() + " from its constructor", e.getCause());
      } catch (ReflectiveOperationException e) {
        throw declared.error(
            "is not a public, concrete class with a public constructor that takes no arguments", e);
      } catch (LinkageError e) {
        throw declared.error(
            "cannot be initialized: " + (e.getCause() == null ? e : e.getCause()), e);
      }
    }
  }
}
