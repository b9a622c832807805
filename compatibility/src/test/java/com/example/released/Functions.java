package com.example.released;

import io.herdless.HerdlessCache;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.IntStream;
import javax.cache.Cache;

/** Gets that bring a function, which came with the second release. */
public final class Functions {
  public static final int KEYS = 600;

  private Functions() {}

  /**
   * Reads all keys in a burst, and returns what each gave. A value names the process that made it.
   * Every tenth key has none, so it is not kept.
   */
  static List<String> readAll(Cache<String, String> plain, Consumer<String> onRun) {
    @SuppressWarnings("unchecked")
    HerdlessCache<String, String> cache = plain.unwrap(HerdlessCache.class);
    Function<String, String> function =
        key -> {
          if (key.endsWith("0")) {
            return null;
          }
          onRun.accept(key);
          return key + " from " + ProcessHandle.current().pid();
        };
    ExecutorService threads = Executors.newFixedThreadPool(8);
    try {
      List<CompletableFuture<String>> reads =
          IntStream.range(0, KEYS)
              .mapToObj(
                  i ->
                      i % 3 == 0
                          ? cache.getAsync("key " + i, function)
                          : CompletableFuture.supplyAsync(
                              () -> cache.get("key " + i, function), threads))
              .toList();
      return reads.stream().map(read -> String.valueOf(read.join())).toList();
    } finally {
      threads.shutdown();
    }
  }
}
