package io.herdless.internal.handover;

import static java.util.Objects.requireNonNull;

import io.herdless.internal.peer.Alone;
import io.herdless.internal.peer.Fleet;
import io.herdless.internal.runtime.Scheduler;
import java.time.Duration;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * Whose keys a node may be holding. A peer that has just started asks for each key that it lacks,
 * in case this node had it first, and can be told once that there is no use.
 */
public final class Provenance {
  private final Fleet fleet;
  private final Scheduler scheduler;

  private final Set<String> storedFor = ConcurrentHashMap.newKeySet();
  private final Map<String, Long> mirroredSince = new ConcurrentHashMap<>();

  /** The ring on which the first entry came. On any other, an entry may be anyone's. */
  private final AtomicReference<@Nullable Long> ring = new AtomicReference<>();

  private volatile boolean mixed;

  public Provenance(Fleet fleet, Scheduler scheduler) {
    this.scheduler = scheduler;
    this.fleet = fleet;
  }

  /** Call it before the entry is added. */
  public void note(byte[] key, boolean mirrored) {
    if (mixed || fleet == Alone.FLEET) {
      return;
    }
    long before = fleet.ringDigest();
    String owner = requireNonNull(fleet.ownerOf(key));
    if (mirrored) {
      if (!mirroredSince.containsKey(owner)) {
        mirroredSince.putIfAbsent(owner, scheduler.now());
      }
    } else if (!storedFor.contains(owner)) {
      storedFor.add(owner);
    }
    if (ring.get() == null) {
      ring.compareAndSet(null, before);
    }
    if (before != fleet.ringDigest() || !isOnFirstRing()) {
      mixed = true;
    }
  }

  public boolean hasNothingOf(String peer, Duration itsUptime) {
    Long since = mirroredSince.get(peer);
    return !mixed
        && isOnFirstRing()
        && !storedFor.contains(peer)
        && (since == null || Duration.ofNanos(scheduler.now() - since).compareTo(itsUptime) < 0);
  }

  private boolean isOnFirstRing() {
    Long first = ring.get();
    return first == null || first == fleet.ringDigest();
  }
}
