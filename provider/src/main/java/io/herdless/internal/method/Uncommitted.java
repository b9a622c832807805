package io.herdless.internal.method;

import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;

/**
 * What one read-write transaction has computed. No one else gets that before the commit, so the
 * transaction's own later calls find it here. They would otherwise wait for themselves.
 */
public final class Uncommitted {
  /** The results since the last rollback to a savepoint, which may have undone what they read. */
  public static final class Results {
    final CompletableFuture<Boolean> commit = new CompletableFuture<>();

    /** A method that has begun for a key, with its result once that is there. */
    final Map<Slot, CompletableFuture<Result>> bySlot = new ConcurrentHashMap<>();

    /** How long it has waited for others while they may have been waiting for these. */
    final AtomicLong waitedNanos = new AtomicLong();

    public void onRollback(Runnable action) {
      var unused =
          commit.thenAccept(
              committed -> {
                if (!committed) {
                  action.run();
                }
              });
    }
  }

  private volatile Results results = new Results();

  /** For a transaction whose end will not be reported, so that nothing of it is ever shared. */
  public static Results forGood() {
    Results unheard = new Results();
    unheard.commit.complete(false);
    return unheard;
  }

  public Results results() {
    return results;
  }

  public void rollBackToSavepoint() {
    Results undone = results;
    results = new Results();
    undone.commit.complete(false);
  }

  public void end(boolean committed) {
    results.commit.complete(committed);
  }
}
