package io.herdless.process;

import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import javax.cache.Cache;
import javax.cache.CacheManager;
import javax.cache.Caching;
import javax.cache.configuration.MutableConfiguration;

/** What runs in a node's process: plain JCache, set up by system properties alone. */
final class Application {
  static final String CACHE = "test";

  final Origin origin;
  final Cache<String, byte[]> cache;

  private final Journal journal;
  private final CacheManager manager = Caching.getCachingProvider().getCacheManager();
  private volatile Readers readers;

  Application(Journal journal) {
    this.journal = journal;
    origin = new Origin(journal);
    cache =
        manager.createCache(
            CACHE,
            new MutableConfiguration<String, byte[]>()
                .setTypes(String.class, byte[].class)
                .setReadThrough(true)
                .setCacheLoaderFactory(() -> origin));
    Runtime.getRuntime().addShutdownHook(new Thread(this::shutDown));
  }

  /** Each thread gets so many of the keys in order, from its own place in the list. */
  Tally get(List<String> keys, int threads, int keysPerThread) throws InterruptedException {
    Reads reads = new Reads(cache, journal);
    List<Thread> callers = new ArrayList<>();
    for (int i = 0; i < threads; i++) {
      int first = i * keys.size() / threads;
      callers.add(
          new Thread(
              () -> {
                for (int next = first; next < first + keysPerThread; next++) {
                  reads.get(keys.get(next % keys.size()));
                }
              }));
    }
    callers.forEach(Thread::start);
    for (Thread caller : callers) {
      caller.join();
    }
    return reads.tally();
  }

  Tally getAll(List<String> keys) {
    Reads reads = new Reads(cache, journal);
    reads.getAll(Set.copyOf(keys));
    return reads.tally();
  }

  void startReaders(Traffic traffic, long seed) {
    readers = new Readers(new Reads(cache, journal), traffic, seed);
  }

  boolean hasReaders() {
    return readers != null;
  }

  Tally stopReaders() throws InterruptedException {
    return readers == null ? Tally.NONE : readers.stop();
  }

  /** As a service does: it ends its own work, and then closes the manager. */
  private void shutDown() {
    try {
      stopReaders();
      manager.close();
    } catch (InterruptedException | RuntimeException e) {
      journal.recordFault("the shutdown failed: " + e);
    }
  }
}
