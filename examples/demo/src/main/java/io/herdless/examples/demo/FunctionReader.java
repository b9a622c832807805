package io.herdless.examples.demo;

import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.util.function.Function;
import javax.cache.Cache;
import javax.cache.CacheException;
import org.jspecify.annotations.Nullable;

/**
 * Reads with {@code cache.unwrap(HerdlessCache.class).get(key, function)}. An application would
 * write just that. The demo calls it by name, to keep Herdless off its compile class path.
 */
final class FunctionReader implements Function<String, @Nullable String> {
  private final Object cache;
  private final Method get;
  private final Function<String, @Nullable String> function;

  FunctionReader(Cache<String, String> cache, Function<String, @Nullable String> function) {
    this.function = function;
    try {
      Class<?> type = Class.forName("io.herdless.HerdlessCache");
      this.cache = cache.unwrap(type);
      get = type.getMethod("get", Object.class, Function.class);
    } catch (ReflectiveOperationException e) {
      throw new CacheException(e);
    }
  }

  @Override
  public @Nullable String apply(String key) {
    try {
      return (String) get.invoke(cache, key, function);
    } catch (InvocationTargetException e) {
      throw new CacheException(e.getCause());
    } catch (IllegalAccessException e) {
      throw new CacheException(e);
    }
  }
}
