package io.herdless.internal.cluster;

import io.herdless.internal.ring.Ring;
import io.herdless.internal.ring.RingHash;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.PrimitiveIterator;
import org.jspecify.annotations.Nullable;

/** One immutable state of the fleet's membership: a ring, and the member at each of its places. */
final class View {
  final RingPlan plan;
  final long digest;
  final Ring ring;

  /** The other nodes, by URL, in an order that is the same in every run. */
  final Map<String, Member> members;

  private final @Nullable Member[] byPlace;

  View(RingPlan plan, RingHash hash, Map<String, Member> members) {
    this.plan = plan;
    this.members = Collections.unmodifiableMap(new LinkedHashMap<>(members));
    digest = plan.digest();
    ring = new Ring(plan.peers(), hash, plan.replicas());
    byPlace = plan.peers().stream().map(members::get).toArray(Member[]::new);
  }

  /** The key's owner, or null if that is this node. */
  @Nullable Member owner(byte[] key) {
    return byPlace[ring.owner(key)];
  }

  /** The next member of a walk of this view's ring, or null if that is this node. */
  @Nullable Member next(PrimitiveIterator.OfInt walk) {
    return byPlace[walk.nextInt()];
  }
}
