package io.herdless.internal.cluster;

import io.herdless.internal.ring.RingHash;
import io.herdless.internal.runtime.NodeLog;
import io.herdless.internal.runtime.Scheduler;
import io.herdless.internal.settings.NodeSettings;
import io.herdless.internal.settings.Protocol;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * The fleet's membership now and lately. A change swaps the whole view, so a get sees one ring from
 * start to end, and members that stay keep their health and connections.
 */
final class Roster {
  private static final int MAX_EARLIER_VIEWS = 4;

  /** Requests to a departed peer may end, and it may yet hand over, for at least this long. */
  private static final Duration LEAST_FAREWELL = Duration.ofMinutes(1);

  record Earlier(View view, long until) {}

  private record Departed(Member member, long until) {}

  private final String self;
  private final NodeSettings settings;
  private final RingHash hash;
  private final Function<String, Member> newMember;
  private final Scheduler scheduler;
  private final NodeLog log;
  private final Map<String, Departed> departed = new ConcurrentHashMap<>();

  private volatile View current;
  private volatile List<Earlier> earlier = List.of();
  private boolean isFirstList = true;
  private boolean closed;

  Roster(
      String self,
      NodeSettings settings,
      RingHash hash,
      Function<String, Member> newMember,
      Scheduler scheduler,
      NodeLog log) {
    this.scheduler = scheduler;
    this.self = self;
    this.settings = settings;
    this.hash = hash;
    this.newMember = newMember;
    this.log = log;
    current = new View(plan(List.of(self)), hash, Map.of());
  }

  View current() {
    return current;
  }

  /** The views that were replaced within the handover window, newest first. */
  List<Earlier> earlier() {
    return earlier;
  }

  /** A peer that is listed, or was until lately. */
  @Nullable Member find(String url) {
    Member member = current.members.get(url);
    Departed gone = member == null ? departed.get(url) : null;
    return gone == null ? member : gone.member;
  }

  /** Takes distinct, normalized URLs. The first list is not logged: the start-up line shows it. */
  void replace(List<String> urls) {
    View before;
    View after;
    boolean first;
    synchronized (this) {
      before = current;
      first = isFirstList;
      isFirstList = false;
      RingPlan plan = plan(urls);
      if (closed || plan.equals(before.plan)) {
        return;
      }
      after = swap(before, plan);
    }
    if (!first) {
      log.info(describeChange(before.plan, after.plan));
    }
    if (!urls.contains(self) && before.plan.peers().contains(self)) {
      log.warn(
          "herdless.self, "
              + self
              + ", is not among the peers, "
              + RingPlan.show(urls)
              + ". This node owns no keys, and still answers.");
    }
  }

  /** Marks the end of start-up, after which any list is a change. */
  synchronized void started() {
    isFirstList = false;
  }

  /** Forgets what has outlived its window, and closes idle connections to departed peers. */
  synchronized void tidy() {
    long now = scheduler.now();
    earlier = earlier.stream().filter(view -> view.until - now > 0).toList();
    for (Departed gone : List.copyOf(departed.values())) {
      if (gone.until - now > 0) {
        gone.member.link().closeIdleConnections();
      } else {
        departed.remove(gone.member.url());
        gone.member.close();
      }
    }
  }

  synchronized void close() {
    closed = true;
    current.members.values().forEach(Member::close);
    departed.values().forEach(gone -> gone.member.close());
  }

  private View swap(View before, RingPlan plan) {
    Map<String, Member> members = new LinkedHashMap<>();
    for (String url : plan.peers()) {
      if (!url.equals(self)) {
        Member known = find(url);
        members.put(url, known != null ? known : newMember.apply(url));
      }
    }
    View after = new View(plan, hash, members);

    long now = scheduler.now();
    long window = settings.handoverWindow().toNanos();
    for (Member member : before.members.values()) {
      if (!members.containsKey(member.url())) {
        member.setListed(false);
        departed.put(
            member.url(), new Departed(member, now + Math.max(window, LEAST_FAREWELL.toNanos())));
      }
    }
    // The earlier view is in place before the new one can send a key elsewhere.
    if (window > 0 && !before.members.isEmpty()) {
      List<Earlier> views = new ArrayList<>(earlier);
      views.add(0, new Earlier(before, now + window));
      // In a burst of changes the oldest ring matters most: it was in force the longest.
      if (views.size() > MAX_EARLIER_VIEWS) {
        views.remove(MAX_EARLIER_VIEWS - 1);
      }
      earlier = List.copyOf(views);
    }
    current = after;
    departed.keySet().removeAll(members.keySet());
    members.values().forEach(member -> member.setListed(true));
    return after;
  }

  /**
   * Where points collide, order decides. Go keeps the order given; native nodes need not agree on
   * one.
   */
  private RingPlan plan(List<String> urls) {
    List<String> ordered =
        settings.protocol() == Protocol.GROUPCACHE
            ? List.copyOf(urls)
            : urls.stream().sorted().toList();
    return new RingPlan(ordered, hash.name(), settings.ringReplicas());
  }

  private static String describeChange(RingPlan before, RingPlan after) {
    List<String> added = after.peersNotIn(before);
    List<String> removed = before.peersNotIn(after);
    return "The ring now has "
        + after.peers().size()
        + (after.peers().size() == 1 ? " node" : " nodes")
        + (added.isEmpty() ? "" : "; added " + RingPlan.show(added))
        + (removed.isEmpty() ? "" : "; removed " + RingPlan.show(removed));
  }
}
