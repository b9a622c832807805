package io.herdless.internal.transport.v1;

import static java.util.Objects.requireNonNull;

import io.herdless.internal.Text;
import io.herdless.internal.cache.Owner;
import io.herdless.internal.cluster.Cluster;
import io.herdless.internal.codec.Held;
import io.herdless.internal.peer.Flight;
import io.herdless.internal.peer.Flight.Notice;
import io.herdless.internal.peer.Limits;
import io.herdless.internal.peer.Mode;
import io.herdless.internal.peer.Outcome;
import io.herdless.internal.peer.Outcome.Failed;
import io.herdless.internal.peer.Outcome.Found;
import io.herdless.internal.peer.Outcome.NotHeld;
import io.herdless.internal.peer.Outcome.Unserved;
import io.herdless.internal.transport.Framing;
import io.herdless.internal.transport.server.Outlet;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Queue;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Answers one request for keys: the hits first, straight from the server's thread, then each load
 * as it ends, with keep-alives between. A hit is looked up only when there is room to send it.
 *
 * <p>Running it sends what there is to send. As everything on the way of a first get, it does
 * without lambdas and streams, which cost a JVM that has just started more than the work itself.
 */
final class AnswerStream implements Runnable {
  private static final long SHORTEST_KEEP_ALIVE_MILLIS = 5;
  private static final long DEFAULT_KEEP_ALIVE_MILLIS = 500;
  private static final int LOOKS_PER_TIMEOUT = 4;
  private static final int MAX_LOADS_LOCATED = 16;

  private static final byte[] NO_BYTES = {};
  private static final byte[] WORKING = FrameMessage.working(0, "", null).toBytes();

  private static final Outcome FAILED_WHILE_CLOSING =
      Unserved.because("its load failed while it was closing");

  /** A miss that has its answer, or else a notice. */
  private record News(Miss miss, @Nullable Notice notice) {}

  private final Owner owner;
  private final Mode mode;
  private final KeysMessage request;
  private final Cluster cluster;
  private final Limits limits;
  private final Outlet outlet;

  /** Each is dropped once it is sent, so that a slow key does not keep the others' values. */
  private final Set<Miss> misses = new LinkedHashSet<>();

  private int next;
  private int unanswered;
  private boolean asked;
  private boolean saidWorking;

  // Guarded by this.
  private final Queue<News> news = new ArrayDeque<>(2);
  private int loading;

  /** Whether it is running or about to, and so will see news without being woken. */
  private boolean awake = true;

  AnswerStream(
      Owner owner, Mode mode, KeysMessage request, Cluster cluster, Limits limits, Outlet outlet) {
    this.owner = owner;
    this.mode = mode;
    this.request = request;
    this.cluster = cluster;
    this.limits = limits;
    this.outlet = outlet;
    unanswered = request.keys().size();
  }

  void start() {
    outlet.onRoom(this);
    run();
  }

  @Override
  public void run() {
    while (unanswered > 0) {
      if (!outlet.hasRoom()) {
        return;
      }
      if (next < request.keys().size()) {
        lookUp(next++);
      } else if (!asked) {
        askForLoads();
      } else if (!sendNews()) {
        sayWorking();
        outlet.flush();
        return;
      }
    }
    outlet.end();
  }

  private void lookUp(int index) {
    byte[] key = request.keys().get(index);
    if (key.length > limits.maxKeyBytes()) {
      write(index, Failed.because(limits.keyTooLong(key.length)));
      return;
    }
    Held held = owner.serve(key);
    String unavailable = mode.loads() ? cluster.whyUnavailable() : null;
    if (held != null) {
      write(index, new Found(held, false));
    } else if (unavailable != null) {
      write(index, Unserved.because(unavailable));
    } else {
      Miss miss =
          new Miss(index, key, request.traces().isEmpty() ? "" : request.traces().get(index));
      misses.add(miss);
      synchronized (this) {
        loading++;
      }
      // These mostly have their answer at once. Loads wait for each other, to start together.
      if (!mode.loads()) {
        owner.serveMisses(mode, List.of(miss), null);
        if (miss.isAnswered()) {
          var unused = sendNews();
        }
      }
    }
  }

  private void askForLoads() {
    if (mode.isOffer()) {
      // A value comes only from a listed peer, so any other's offer is taken for a plain load.
      owner.serveMisses(mode, new ArrayList<>(misses), cluster.find(request.sender().url()));
    } else if (mode.loads()) {
      sayWorking();
      owner.serveMisses(mode, new ArrayList<>(misses), null);
    }
    outlet.after(keepAliveInterval(), new KeepAlive());
    synchronized (this) {
      asked = true;
    }
  }

  /** Sends one piece of news, and tells whether there was one. */
  private boolean sendNews() {
    News first;
    synchronized (this) {
      first = news.poll();
      awake = first != null;
    }
    if (first == null) {
      return false;
    } else if (first.notice == null) {
      misses.remove(first.miss);
      write(first.miss.index, requireNonNull(first.miss.outcome()));
    } else if (!first.miss.isAnswered()) {
      saidWorking = true;
      outlet.send(FrameMessage.working(first.miss.index, "", first.notice).toBytes(), NO_BYTES);
    }
    return true;
  }

  private Duration keepAliveInterval() {
    long asked = Integer.toUnsignedLong(request.sender().keepAliveMillis());
    long interval =
        Math.min(
            asked == 0 ? DEFAULT_KEEP_ALIVE_MILLIS : asked,
            owner.loadTimeout().toMillis() / LOOKS_PER_TIMEOUT);
    return Duration.ofMillis(Math.max(interval, SHORTEST_KEEP_ALIVE_MILLIS));
  }

  /** Tells the asking node where its loads stand, for the error of a caller that will time out. */
  private void locateLoads() {
    misses.stream()
        .limit(MAX_LOADS_LOCATED)
        .forEach(
            miss -> {
              String whereabouts = miss.whereabouts();
              if (whereabouts != null) {
                String text = Text.abbreviate(whereabouts, Outcome.MAX_TEXT_LENGTH);
                outlet.send(FrameMessage.working(miss.index, text, null).toBytes(), NO_BYTES);
              }
            });
  }

  /** Frees the peer's lane to send its next batch. */
  private void sayWorking() {
    if (!saidWorking) {
      saidWorking = true;
      outlet.send(WORKING, NO_BYTES);
    }
  }

  private void write(int index, Outcome outcome) {
    byte[] value =
        outcome instanceof Found found && mode != Mode.CONTAINS ? found.value().bytes() : NO_BYTES;
    if (value.length >= Framing.LARGE) {
      sayWorking();
    }
    unanswered--;
    outlet.send(FrameMessage.of(index, asSeenByPeer(outcome), value.length).toBytes(), value);
  }

  private Outcome asSeenByPeer(Outcome outcome) {
    if (outcome instanceof NotHeld) {
      KeysMessage.Sender sender = request.sender();
      return new NotHeld(
          cluster.isSettled(),
          sender.ring() == cluster.ringDigest()
              && cluster.isUp(sender.url())
              && owner.holdsNothingOf(sender.url(), Duration.ofMillis(sender.uptimeMillis())));
    }
    // An application that is shutting down closes its database too, and another node would succeed.
    return outcome instanceof Failed && cluster.isLeaving() ? FAILED_WHILE_CLOSING : outcome;
  }

  /** A key that is not held. Its methods run on whichever thread has news of it. */
  private final class Miss extends Flight {
    final int index;

    Miss(int index, byte[] key, String trace) {
      super(key, trace);
      this.index = index;
    }

    @Override
    protected void onAnswer(Outcome outcome) {
      post(null);
    }

    @Override
    public void onNotice(Notice notice) {
      post(notice);
    }

    private void post(@Nullable Notice notice) {
      boolean isLast;
      synchronized (AnswerStream.this) {
        news.add(new News(this, notice));
        isLast = notice == null && --loading == 0 && asked;
        if (awake) {
          return;
        }
        awake = true;
      }
      if (isLast) {
        outlet.soon(AnswerStream.this);
      } else {
        outlet.later(AnswerStream.this);
      }
    }
  }

  private final class KeepAlive implements Runnable {
    private long waitedNanos;

    @Override
    public void run() {
      Duration interval = keepAliveInterval();
      outlet.after(interval, this);
      waitedNanos += interval.toNanos();
      if (outlet.hasRoom()) {
        outlet.send(WORKING, NO_BYTES);
        if (waitedNanos > owner.loadTimeout().toNanos() / 2) {
          locateLoads();
        }
        outlet.flush();
      }
    }
  }
}
