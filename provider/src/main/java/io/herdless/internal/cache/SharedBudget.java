package io.herdless.internal.cache;

import static java.util.Objects.requireNonNull;

import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;

/**
 * The heap that a node's caches share, where they have no budget of their own. A cache that runs
 * short takes what is free, then what another has not used, then from an idle one, and last from
 * one that has more. So busy caches end up with equal shares, and the sum never passes the total.
 *
 * <p>A cache may also borrow room that only makes its hits quicker. It gets what no other has a use
 * for, and loses it before any cache must evict.
 */
public final class SharedBudget {
  private static final int STEPS = 1024;
  private static final Duration PAUSE_AFTER_REFUSAL = Duration.ofMillis(100);

  /** A cache, as the budget sees it. Only {@link #resized} may run the application's code. */
  interface Tenant {
    /** The share with which it would evict nothing. */
    long needed();

    /** What it needs, or more if it is using more to make its hits quicker. */
    long used();

    /** Grows whenever the cache is read. */
    long gets();

    void resized();
  }

  /** One cache's part. */
  final class Share {
    private final long cap;
    private volatile long bytes;
    private volatile long askAgainAt = System.nanoTime();
    private volatile long borrowAgainAt = System.nanoTime();
    private @Nullable Tenant tenant;
    private long lastGets;
    private long activeAt = System.nanoTime();

    private Share(long cap) {
      this.cap = cap;
    }

    long bytes() {
      return bytes;
    }

    void moveIn(Tenant cache) {
      synchronized (SharedBudget.this) {
        tenant = cache;
        shares.add(this);
      }
    }

    boolean canGrow() {
      return bytes < cap;
    }

    /** Tries to grow to so many bytes. */
    void need(long wanted) {
      if (wanted <= bytes || !canGrow() || System.nanoTime() - askAgainAt < 0) {
        return;
      }
      tell(grow(this, Math.min(cap, wanted + wanted / 8 + total / STEPS)));
      if (bytes < wanted) {
        askAgainAt = System.nanoTime() + PAUSE_AFTER_REFUSAL.toNanos();
      }
    }

    boolean mayBorrow(long wanted) {
      return wanted <= cap && System.nanoTime() - borrowAgainAt >= 0;
    }

    /** Grows to so many bytes if that much is unused, and else stays as it is. */
    void borrow(long wanted) {
      tell(growIfUnused(this, Math.min(cap, withSlack(wanted))));
      if (bytes < wanted) {
        borrowAgainAt = System.nanoTime() + PAUSE_AFTER_REFUSAL.toNanos();
      }
    }

    private void tell(List<Share> givers) {
      givers.forEach(giver -> requireNonNull(giver.tenant).resized());
      requireNonNull(tenant).resized();
    }

    void close() {
      synchronized (SharedBudget.this) {
        shares.remove(this);
        free += bytes;
        bytes = 0;
      }
    }

    private boolean isIdle(long now) {
      long gets = requireNonNull(tenant).gets();
      if (gets != lastGets) {
        lastGets = gets;
        activeAt = now;
      }
      return now - activeAt > idleAfter.toNanos();
    }
  }

  private final long total;
  private final Duration idleAfter;
  private final List<Share> shares = new ArrayList<>();
  private long free;

  public SharedBudget(long total, Duration idleAfter) {
    this.total = total;
    this.idleAfter = idleAfter;
    free = total;
  }

  /** Gives a new cache what is free, up to its cap. */
  synchronized Share open(long cap) {
    Share share = new Share(cap);
    share.bytes = Math.min(cap, free);
    free -= share.bytes;
    return share;
  }

  private long withSlack(long bytes) {
    return bytes * 5 / 4 + total / STEPS;
  }

  private synchronized List<Share> growIfUnused(Share taker, long target) {
    long unused = free;
    for (Share other : shares) {
      if (other != taker) {
        unused += Math.max(0, other.bytes - withSlack(requireNonNull(other.tenant).used()));
      }
    }
    return target - taker.bytes <= unused ? grow(taker, target) : List.of();
  }

  /** Returns those that gave. */
  private synchronized List<Share> grow(Share taker, long target) {
    if (!shares.contains(taker)) {
      return List.of();
    }
    long gift = Math.max(0, Math.min(free, target - taker.bytes));
    free -= gift;
    taker.bytes += gift;
    long now = System.nanoTime();
    long fair = total / shares.size();
    List<Share> richestFirst =
        shares.stream()
            .filter(share -> share != taker)
            .sorted(Comparator.comparingLong(share -> -share.bytes))
            .toList();
    List<ToLongFunction<Share>> floors =
        List.of(
            giver -> withSlack(requireNonNull(giver.tenant).used()),
            giver -> withSlack(requireNonNull(giver.tenant).needed()),
            giver -> giver.isIdle(now) ? fair / 4 : total,
            giver -> giver.bytes > target + total / STEPS ? Math.max(target, fair) : total);
    Set<Share> givers = new LinkedHashSet<>();
    for (ToLongFunction<Share> floor : floors) {
      for (Share giver : richestFirst) {
        long moved = Math.min(target - taker.bytes, giver.bytes - floor.applyAsLong(giver));
        if (moved > 0) {
          giver.bytes -= moved;
          taker.bytes += moved;
          givers.add(giver);
        }
      }
    }
    return List.copyOf(givers);
  }
}
