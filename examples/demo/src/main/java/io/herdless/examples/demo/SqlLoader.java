package io.herdless.examples.demo;

import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.atomic.AtomicLong;
import javax.cache.integration.CacheLoader;
import javax.cache.integration.CacheLoaderException;
import org.jspecify.annotations.Nullable;

/** An ordinary JCache loader: one query a key, on connections that last as long as the process. */
final class SqlLoader implements CacheLoader<String, String> {
  private static final int CONNECTIONS = 4;

  private final BlockingQueue<PreparedStatement> idle = new ArrayBlockingQueue<>(CONNECTIONS);
  private final AtomicLong queries = new AtomicLong();

  SqlLoader(Source source) throws SQLException {
    for (int i = 0; i < CONNECTIONS; i++) {
      idle.add(source.connect(ClassLoader.getSystemClassLoader()).prepareStatement(source.query()));
    }
  }

  @Override
  public @Nullable String load(String key) {
    try {
      PreparedStatement query = idle.take();
      try {
        queries.incrementAndGet();
        return Source.read(query, key);
      } finally {
        idle.add(query);
      }
    } catch (SQLException e) {
      throw new CacheLoaderException(e);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new CacheLoaderException(e);
    }
  }

  @Override
  public Map<String, String> loadAll(Iterable<? extends String> keys) {
    Map<String, String> values = new HashMap<>();
    keys.forEach(key -> values.computeIfAbsent(key, this::load));
    return values;
  }

  /** The queries run since the last call. */
  long takeCount() {
    return queries.getAndSet(0);
  }
}
