package io.herdless.spring.call;

import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import org.springframework.cache.Cache.ValueWrapper;

/**
 * What one read-write transaction has computed. No one else gets that before the commit, so the
 * transaction's own later calls find it here. They would otherwise wait for themselves.
 */
final class Uncommitted {
  /** The results since the last rollback to a savepoint, which may have undone what they read. */
  static final class Results {
    final CompletableFuture<Boolean> commit = new CompletableFuture<>();

    /** A method that has begun for a key, with its result once that is there. */
    final Map<Slot, CompletableFuture<ValueWrapper>> bySlot = new ConcurrentHashMap<>();
  }

  private volatile Results results = new Results();

  /** For a transaction whose end will not be reported, so that nothing of it is ever shared. */
  static Uncommitted forGood() {
    Uncommitted unheard = new Uncommitted();
    unheard.end(false);
    return unheard;
  }

  Results results() {
    return results;
  }

  void rollBackToSavepoint() {
    Results undone = results;
    results = new Results();
    undone.commit.complete(false);
  }

  void end(boolean committed) {
    results.commit.complete(committed);
  }
}
