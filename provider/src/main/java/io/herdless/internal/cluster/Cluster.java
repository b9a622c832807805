package io.herdless.internal.cluster;

import io.herdless.PeerStatistics;
import io.herdless.PeerStatistics.State;
import io.herdless.internal.cache.Owner;
import io.herdless.internal.peer.Fleet;
import io.herdless.internal.peer.Outcome.Unserved;
import io.herdless.internal.peer.Peer;
import io.herdless.internal.ring.RingHash;
import io.herdless.internal.runtime.NodeLog;
import io.herdless.internal.runtime.Scheduler;
import io.herdless.internal.settings.NodeSettings;
import io.herdless.internal.settings.PeerUrls;
import io.herdless.internal.settings.Protocol;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.PrimitiveIterator;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.BiConsumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The fleet as one node sees it: whom to ask for a key now, and who may have held it before. */
public final class Cluster implements Fleet, AutoCloseable {
  /** When a fleet doubles at once, one moved key in 256 has more new nodes than this after it. */
  private static final int MAX_PREVIOUS_OWNERS = 8;

  private static final int REFRESHES_TO_AGREE = 5;
  private static final Duration LONGEST_ARRIVAL = Duration.ofSeconds(2);
  private static final Duration TIDY_INTERVAL = Duration.ofSeconds(1);

  private final String self;
  private final NodeSettings settings;
  private final Scheduler scheduler;
  private final Roster roster;
  private final Disagreements disagreements;
  private final Duration peekTimeout;
  private final long startedAt;
  private volatile boolean starting = true;
  private volatile boolean leaving;

  /** Starts as a fleet of one. The links are given the cluster, whose ring they tell peers of. */
  public Cluster(
      String self,
      NodeSettings settings,
      ClassLoader classLoader,
      Function<Cluster, Link.Factory> links,
      Scheduler scheduler,
      NodeLog log) {
    this.self = self;
    this.settings = settings;
    this.scheduler = scheduler;
    startedAt = scheduler.now();
    peekTimeout = settings.peerTimeout().dividedBy(4);
    RingHash hash = RingHash.named(settings.ringHash(), classLoader);
    roster =
        new Roster(
            self,
            settings,
            hash,
            url -> new Member(url, links.apply(this), scheduler, log),
            scheduler,
            log);
    disagreements =
        new Disagreements(
            settings.refreshInterval().multipliedBy(REFRESHES_TO_AGREE), scheduler, log);
  }

  /** Ends start-up: changes are logged from now on. */
  public void started() {
    roster.started();
    starting = false;
    tidy();
  }

  private void tidy() {
    scheduler.workAfter(TIDY_INTERVAL, this::tidy);
    roster.tidy();
  }

  /** Swaps the ring, or throws {@link IllegalArgumentException} and leaves it be. */
  public void setPeers(Collection<String> urls) {
    roster.replace(check(urls));
  }

  /** Normalizes a list of peers, or throws {@link IllegalArgumentException}. */
  public List<String> check(Collection<String> urls) {
    List<String> peers = PeerUrls.normalize(urls, settings.protocol());
    if (peers.isEmpty()) {
      throw new IllegalArgumentException("The list of peers is empty");
    }
    peers.forEach(peer -> PeerUrls.checkScheme(peer, self));
    return peers;
  }

  @Override
  public Route route(byte[] key) {
    View view = roster.current();
    PrimitiveIterator.OfInt walk = view.ring.walk(key);
    return new Route() {
      private int visited;

      @Override
      public @Nullable Peer next() {
        while (walk.hasNext()) {
          visited++;
          Member member = view.next(walk);
          if (member == null ? !leaving : member.state() == State.UP) {
            return member;
          }
        }
        visited++;
        return null;
      }

      @Override
      public boolean isFailover() {
        return visited > 1;
      }
    };
  }

  @Override
  public List<Candidate> previousOwners(byte[] key) {
    if (settings.protocol() != Protocol.NATIVE) {
      return List.of();
    }
    View view = roster.current();
    PrimitiveIterator.OfInt walk = view.ring.walk(key);
    List<Candidate> candidates = new ArrayList<>(0);

    Member owner = null;
    while (walk.hasNext()) {
      owner = view.next(walk);
      if (owner == null || owner.state() == State.UP) {
        break;
      }
      propose(owner, false, candidates);
    }
    for (Roster.Earlier earlier : roster.earlier()) {
      Member then = earlier.view().owner(key);
      if (then != owner) {
        propose(then, false, candidates);
      }
    }
    // A node that has just started saw no earlier ring. Without it, its keys were its successors'.
    if (!isSettled() || (owner != null && owner.returnedWithin(settings.handoverWindow()))) {
      while (walk.hasNext() && candidates.size() < MAX_PREVIOUS_OWNERS) {
        propose(view.next(walk), true, candidates);
      }
    }
    return candidates;
  }

  private static void propose(
      @Nullable Member member, boolean isGuess, List<Candidate> candidates) {
    if (member == null || member.isDown()) {
      return;
    }
    for (Candidate known : candidates) {
      if (known.peer() == member) {
        return;
      }
    }
    candidates.add(new Candidate(member, isGuess));
  }

  @Override
  public Duration peekTimeout() {
    return peekTimeout;
  }

  @Override
  public String ownerOf(byte[] key) {
    Member owner = roster.current().owner(key);
    return owner == null ? self : owner.url();
  }

  @Override
  public boolean owns(byte[] key) {
    return roster.current().owner(key) == null;
  }

  @Override
  public @Nullable Peer rightfulOwner(byte[] key) {
    return settings.protocol() == Protocol.NATIVE && !settings.handoverWindow().isZero()
        ? route(key).next()
        : null;
  }

  /**
   * Tells the peers that this node is there, and waits a moment for them, so that it may be relied
   * on at once.
   */
  public void arrive() {
    if (settings.protocol() == Protocol.NATIVE) {
      Fanout.run(
          roster.current().members.values(),
          member -> member.link().announceArrival(),
          scheduler.now() + LONGEST_ARRIVAL.toNanos(),
          scheduler);
    }
  }

  /**
   * Asks each peer that is not down for its report, and gives null for one that will not tell. It
   * marks the dead ones down.
   */
  public void survey(Duration patience, BiConsumer<String, byte @Nullable []> onAnswer) {
    Fanout.run(
        roster.current().members.values().stream().filter(member -> !member.isDown()).toList(),
        member -> {
          try {
            byte[] report = member.link().report();
            member.heard();
            onAnswer.accept(member.url(), report);
          } catch (IOException e) {
            member.failed(String.valueOf(e.getMessage()));
          }
        },
        scheduler.now() + patience.toNanos(),
        scheduler);
  }

  public Optional<Instant> lastHeardFrom(String url) {
    return Optional.ofNullable(roster.find(url)).flatMap(Member::lastHeard);
  }

  /** Notes that a listed peer has started. */
  public void peerArrived(String url) {
    Member member = roster.find(url);
    if (member != null) {
      member.returned();
      member.link().peerArrived();
    }
  }

  public String self() {
    return self;
  }

  public RingPlan plan() {
    return roster.current().plan;
  }

  @Override
  public long ringDigest() {
    return roster.current().digest;
  }

  /** Each node's share of the keys, by URL. */
  public SortedMap<String, Double> shares() {
    View view = roster.current();
    double[] shares = view.ring.shares();
    SortedMap<String, Double> byUrl = new TreeMap<>();
    for (int i = 0; i < shares.length; i++) {
      byUrl.put(view.plan.peers().get(i), shares[i]);
    }
    return byUrl;
  }

  public List<PeerStatistics> peerStatistics() {
    View view = roster.current();
    return view.members.entrySet().stream()
        .sorted(Comparator.comparing(Map.Entry::getKey))
        .map(entry -> entry.getValue().statistics(disagreements.with(entry.getKey(), view)))
        .toList();
  }

  public Duration uptime() {
    return Duration.ofNanos(scheduler.now() - startedAt);
  }

  /** Whether this node sends a listed peer its keys. */
  public boolean isUp(String url) {
    Member member = roster.current().members.get(url);
    return member != null && member.state() == State.UP;
  }

  @Override
  public boolean hasChangedLately() {
    return !roster.earlier().isEmpty();
  }

  @Override
  public Collection<? extends Peer> peers() {
    return roster.current().members.values();
  }

  @Override
  public boolean isSettled() {
    return scheduler.now() - startedAt >= settings.handoverWindow().toNanos();
  }

  @Override
  public boolean isLeaving() {
    return leaving;
  }

  /**
   * Why this node takes on no loads for its peers, as a clause, or null if it does. Before it has a
   * ring it cannot ask previous owners, and would load what they hold.
   */
  public @Nullable String whyUnavailable() {
    if (leaving) {
      return Unserved.CLOSING.words();
    }
    return starting ? "it is starting" : null;
  }

  /** Notes the ring that a request came from. Never blocks. */
  public void heardFrom(String url, long ringDigest) {
    disagreements.heard(url, ringDigest, roster.current());
  }

  /** A peer that is listed, or was until lately. */
  public @Nullable Peer find(String url) {
    return roster.find(url);
  }

  /** Notes that a peer is closing, and returns it, unless this node has never listed it. */
  public @Nullable Peer peerLeaving(String url) {
    Member member = roster.find(url);
    if (member != null) {
      member.leaving();
    }
    return member;
  }

  /** Stops taking on loads, and lets the next owners pull the caches' entries. */
  public void leave(List<Owner> caches) {
    leaving = true;
    if (!settings.drainTimeout().isZero()) {
      new Drain(roster.current(), settings, scheduler).run(caches);
    }
  }

  @Override
  public void close() {
    leaving = true;
    roster.close();
  }
}
