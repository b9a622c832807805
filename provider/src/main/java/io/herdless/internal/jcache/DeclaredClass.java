package io.herdless.internal.jcache;

import java.io.Serializable;
import java.lang.invoke.MethodType;
import java.util.stream.Stream;
import javax.cache.CacheException;
import org.jspecify.annotations.Nullable;

/** A class's name as the value of one cache's property, written as people write it in Java. */
record DeclaredClass(String cache, String property, String name) implements Serializable {
  /** A primitive type stands for its wrapper. */
  Class<?> load(ClassLoader classLoader) {
    try {
      return MethodType.methodType(find(name, classLoader)).wrap().returnType();
    } catch (ClassNotFoundException e) {
      throw error(
          "the cache manager's class loader cannot find. Give the class's full name, with its package",
          e);
    } catch (LinkageError e) {
      throw error("cannot be loaded: " + e, e);
    }
  }

  CacheException error(String fault, @Nullable Throwable cause) {
    return new CacheException(
        "herdless.cache." + cache + "." + property + " is '" + name + "', which " + fault, cause);
  }

  private static Class<?> find(String name, ClassLoader classLoader) throws ClassNotFoundException {
    if (name.endsWith("[]")) {
      return find(name.substring(0, name.length() - 2), classLoader).arrayType();
    }
    Class<?> found = primitive(name);
    // People write a dot before a nested class's name, and String for java.lang.String.
    String candidate = name;
    found = found != null ? found : findExactly(candidate, classLoader);
    for (int dot = name.lastIndexOf('.');
        found == null && dot >= 0;
        dot = candidate.lastIndexOf('.')) {
      candidate = candidate.substring(0, dot) + "$" + candidate.substring(dot + 1);
      found = findExactly(candidate, classLoader);
    }
    found = found != null ? found : findExactly("java.lang." + name, classLoader);
    if (found == null) {
      throw new ClassNotFoundException(name);
    }
    return found;
  }

  private static @Nullable Class<?> primitive(String name) {
    return Stream.<Class<?>>of(
            boolean.class,
            byte.class,
            char.class,
            short.class,
            int.class,
            long.class,
            float.class,
            double.class)
        .filter(type -> type.getName().equals(name))
        .findFirst()
        .orElse(null);
  }

  private static @Nullable Class<?> findExactly(String name, ClassLoader classLoader) {
    try {
      return Class.forName(name, false, classLoader);
    } catch (ClassNotFoundException e) {
      return null;
    }
  }
}
