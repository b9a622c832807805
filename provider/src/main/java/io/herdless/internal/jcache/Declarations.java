package io.herdless.internal.jcache;

import io.herdless.HerdlessConfiguration;
import io.herdless.internal.settings.CacheDeclaration;
import java.lang.reflect.InvocationTargetException;
import javax.cache.CacheException;
import javax.cache.configuration.Factory;
import javax.cache.configuration.FactoryBuilder;
import javax.cache.integration.CacheLoader;
import org.jspecify.annotations.Nullable;

/** Makes the configuration of a cache that is declared wholly in properties. */
record Declarations(CacheDeclaration declaration, ClassLoader classLoader) {
  HerdlessConfiguration<?, ?> configuration() {
    return configuration(
        type("key-type", declaration.keyType()), type("value-type", declaration.valueType()));
  }

  private <K, V> HerdlessConfiguration<K, V> configuration(Class<K> keyType, Class<V> valueType) {
    HerdlessConfiguration<K, V> configuration = new HerdlessConfiguration<>();
    configuration.setTypes(keyType, valueType);
    String loader = declaration.loader();
    if (loader != null) {
      configuration.setReadThrough(true).setCacheLoaderFactory(loaderFactory(loader));
    }
    return configuration;
  }

  @SuppressWarnings("unchecked") // Properties cannot be checked further; each loaded value is.
  private <K, V> Factory<? extends CacheLoader<K, V>> loaderFactory(String name) {
    Class<?> type = type("loader", name);
    if (!CacheLoader.class.isAssignableFrom(type) && !Factory.class.isAssignableFrom(type)) {
      throw error("loader", name, "is neither a CacheLoader nor a Factory of one", null);
    }
    Object made = instantiate(type);
    return made instanceof CacheLoader<?, ?> loader
        ? new FactoryBuilder.SingletonFactory<>((CacheLoader<K, V>) loader)
        : (Factory<CacheLoader<K, V>>) made;
  }

  private Object instantiate(Class<?> type) {
    try {
      return type.getConstructor().newInstance();
    } catch (InvocationTargetException e) {
      throw error(
          "loader",
          type.getName(),
          "threw " + e.getCause() + " from its constructor",
          e.getCause());
    } catch (ReflectiveOperationException e) {
      throw error(
          "loader",
          type.getName(),
          "is not a public class with a public constructor that takes no arguments",
          e);
    }
  }

  private Class<?> type(String property, @Nullable String name) {
    if (name == null) {
      return Object.class;
    }
    if (name.endsWith("[]")) {
      String element = name.substring(0, name.length() - 2);
      return element.equals("byte") ? byte[].class : type(property, element).arrayType();
    }
    try {
      // People write String for java.lang.String, and a dot before a nested class's name.
      return find(name.contains(".") || !exists("java.lang." + name) ? name : "java.lang." + name);
    } catch (ClassNotFoundException | LinkageError e) {
      throw error(property, name, "cannot be loaded: " + e, e);
    }
  }

  private Class<?> find(String name) throws ClassNotFoundException {
    String candidate = name;
    while (!exists(candidate) && candidate.contains(".")) {
      int dot = candidate.lastIndexOf('.');
      candidate = candidate.substring(0, dot) + "$" + candidate.substring(dot + 1);
    }
    return Class.forName(exists(candidate) ? candidate : name, false, classLoader);
  }

  private boolean exists(String name) {
    try {
      Class.forName(name, false, classLoader);
      return true;
    } catch (ClassNotFoundException e) {
      return false;
    }
  }

  private CacheException error(
      String property, String value, String fault, @Nullable Throwable cause) {
    return new CacheException(
        "herdless.cache."
            + declaration.name()
            + "."
            + property
            + " is '"
            + value
            + "', which "
            + fault,
        cause);
  }
}
