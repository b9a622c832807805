package com.example.store;

import jakarta.enterprise.context.ApplicationScoped;
import java.io.IOException;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletionStage;
import java.util.function.Supplier;
import javax.cache.annotation.CacheKey;
import javax.cache.annotation.CacheResult;

/** The methods that every container has. Each one's body is given by its caller. */
@ApplicationScoped
public class Shop {
  /** It is not Serializable, and a cache allows it only as the application's own. */
  public static class Item {
    public final String name;

    public Item(String name) {
      this.name = name;
    }
  }

  @SuppressWarnings("serial")
  public static class Missing extends IOException {
    public Missing(String message, Throwable cause) {
      super(message, cause);
    }
  }

  @SuppressWarnings("serial")
  public static class Hidden extends Missing {
    public Hidden() {
      super("hidden", null);
    }
  }

  @CacheResult(cacheName = "items")
  public Object item(@CacheKey String key, Callable<?> body) throws Exception {
    return body.call();
  }

  @CacheResult(cacheName = "items")
  public CompletionStage<Object> later(
      @CacheKey String key, Supplier<CompletionStage<Object>> body) {
    return body.get();
  }

  @CacheResult(
      cacheName = "found",
      exceptionCacheName = "missing",
      cachedExceptions = Missing.class,
      nonCachedExceptions = Hidden.class)
  public Object find(@CacheKey String key, Callable<?> body) throws Exception {
    return body.call();
  }
}
