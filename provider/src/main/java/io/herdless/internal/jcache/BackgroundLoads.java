package io.herdless.internal.jcache;

import io.herdless.internal.runtime.NodeLog;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import javax.cache.CacheException;
import javax.cache.integration.CompletionListener;
import org.jspecify.annotations.Nullable;

/** Runs one cache's {@code loadAll} calls behind their callers, and reports how each ended. */
final class BackgroundLoads {
  private static final int MAX_THREADS = 64;

  private final String cache;
  private final NodeLog log;
  private final Executor executor;

  BackgroundLoads(String cache, Executor workers, NodeLog log) {
    this.cache = cache;
    this.log = log;
    executor =
        new BoundedExecutor(
            workers,
            MAX_THREADS,
            thrown ->
                log.warnSparingly(
                    "completion " + cache,
                    "A completion listener of cache '" + cache + "' threw " + thrown));
  }

  void start(Runnable load, @Nullable CompletionListener listener) {
    try {
      executor.execute(() -> run(load, listener));
    } catch (RejectedExecutionException e) {
      fail(
          new CacheException(
              "Cache '" + cache + "' cannot take another loadAll: " + e.getMessage(), e),
          listener);
    }
  }

  private void run(Runnable load, @Nullable CompletionListener listener) {
    try {
      load.run();
    } catch (RuntimeException | Error e) {
      fail(e instanceof RuntimeException exception ? exception : new CacheException(e), listener);
      return;
    }
    if (listener != null) {
      listener.onCompletion();
    }
  }

  private void fail(RuntimeException failure, @Nullable CompletionListener listener) {
    if (listener != null) {
      listener.onException(failure);
    } else {
      log.warnSparingly(
          "loadAll " + cache, "A loadAll with no completion listener failed: " + failure);
    }
  }
}
