package io.herdless.internal.cluster;

import io.herdless.internal.Text;
import io.herdless.internal.runtime.NodeLog;
import io.herdless.internal.runtime.Scheduler;
import java.io.IOException;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/**
 * Notices nodes whose ring differs from this one's, from the digest in their requests. Rings differ
 * for a moment at every change, so only a difference that lasts is looked into and logged.
 */
final class Disagreements {
  private static final int MAX_TRACKED = 2048;
  private static final int MAX_URL_LENGTH = 300;

  private static final class Mismatch {
    final long ours;
    final long theirs;
    final long since;
    final AtomicBoolean examined = new AtomicBoolean();
    volatile @Nullable String description;

    Mismatch(long ours, long theirs, long since) {
      this.since = since;
      this.ours = ours;
      this.theirs = theirs;
    }
  }

  private final Map<String, Mismatch> bySender = new ConcurrentHashMap<>();
  private final Duration grace;
  private final Scheduler scheduler;
  private final NodeLog log;

  Disagreements(Duration grace, Scheduler scheduler, NodeLog log) {
    this.grace = grace;
    this.scheduler = scheduler;
    this.log = log;
  }

  /** Never blocks. */
  void heard(String sender, long digest, View view) {
    if (digest == view.digest) {
      if (!bySender.isEmpty()) {
        bySender.remove(sender);
      }
      return;
    }
    Mismatch mismatch = bySender.get(sender);
    if (mismatch == null || mismatch.ours != view.digest || mismatch.theirs != digest) {
      if (bySender.size() >= MAX_TRACKED) {
        bySender.clear();
      }
      if (!sender.isEmpty() && sender.length() <= MAX_URL_LENGTH) {
        bySender.put(sender, new Mismatch(view.digest, digest, scheduler.now()));
      }
    } else if (scheduler.now() - mismatch.since >= grace.toNanos()
        && mismatch.examined.compareAndSet(false, true)) {
      scheduler.workers().execute(() -> examine(sender, mismatch, view));
    }
  }

  @Nullable String with(String url, View view) {
    Mismatch mismatch = bySender.get(url);
    return mismatch == null || mismatch.ours != view.digest ? null : mismatch.description;
  }

  private void examine(String sender, Mismatch mismatch, View view) {
    String description = describe(view.members.get(sender), view.plan);
    if (!description.isEmpty()) {
      mismatch.description = description;
      log.warn(
          "The ring of "
              + sender
              + " has differed from this node's for over "
              + Text.of(grace)
              + ", so keys may load twice: "
              + description);
    }
  }

  private static String describe(@Nullable Member member, RingPlan ours) {
    if (member == null) {
      return "this node does not list it";
    }
    try {
      RingPlan theirs = member.link().probe().plan();
      return theirs == null ? "" : String.join("; ", ours.differences(theirs));
    } catch (IOException e) {
      return "it could not be asked how: " + e.getMessage();
    }
  }
}
