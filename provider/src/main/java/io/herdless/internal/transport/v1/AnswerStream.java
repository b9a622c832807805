package io.herdless.internal.transport.v1;

import static java.util.Objects.requireNonNull;

import io.herdless.internal.Text;
import io.herdless.internal.cluster.Cluster;
import io.herdless.internal.codec.Held;
import io.herdless.internal.group.Flight;
import io.herdless.internal.group.Limits;
import io.herdless.internal.group.Mode;
import io.herdless.internal.group.Outcome;
import io.herdless.internal.group.Owner;
import io.herdless.internal.group.Peer;
import io.herdless.internal.transport.Framing;
import io.herdless.internal.transport.server.Outlet;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.function.Consumer;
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

  /**
   * How long quick loads may keep the peer's lane waiting, so that they can share one worker and
   * one write.
   */
  private static final Duration GRACE = Duration.ofMillis(5);

  private static final byte[] NO_BYTES = {};
  private static final byte[] WORKING = FrameMessage.working(0, "").toBytes();
  private static final Outcome FAILED_WHILE_CLOSING =
      new Outcome.Unserved("its load failed while it was closing");

  private final Owner owner;
  private final Mode mode;
  private final KeysMessage request;
  private final Cluster cluster;
  private final Limits limits;
  private final Outlet outlet;
  private final List<Miss> misses = new ArrayList<>();

  private int next;
  private int unanswered;
  private boolean joined;
  private boolean inGrace;

  // Guarded by this.
  private final Queue<Miss> ended = new ArrayDeque<>(2);
  private int loading;
  private boolean wakeUpPending;
  private boolean saidWorking;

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
      } else if (!joined) {
        startLoads();
      } else if (!sendEnded()) {
        return;
      }
    }
    outlet.end();
  }

  private void lookUp(int index) {
    byte[] key = request.keys().get(index);
    if (key.length > limits.maxKeyBytes()) {
      write(index, Outcome.Failed.because(limits.keyTooLong(key.length)));
      return;
    }
    Held held = owner.serve(key);
    String unavailable = cluster.whyUnavailable();
    if (held != null) {
      write(index, new Outcome.Found(held, false));
    } else if (mode == Mode.COLLECT) {
      misses.add(new Miss(index));
    } else if (!mode.loads()) {
      write(index, new Outcome.NotHeld(cluster.isSettled(), holdsNothingOfSender()));
    } else if (unavailable != null) {
      write(index, new Outcome.Unserved(unavailable));
    } else {
      misses.add(new Miss(index));
    }
  }

  private boolean holdsNothingOfSender() {
    KeysMessage.Sender sender = request.sender();
    return sender.ring() == cluster.ringDigest()
        && cluster.isUp(sender.url())
        && owner.holdsNothingOf(sender.url(), Duration.ofMillis(sender.uptimeMillis()));
  }

  private void startLoads() {
    joined = true;
    synchronized (this) {
      loading = misses.size();
    }
    inGrace = mode == Mode.LOAD && owner.loadsQuickly();
    if (inGrace) {
      outlet.after(GRACE, new Pulse());
    } else {
      sayWorking();
      outlet.after(keepAliveInterval(), new Pulse());
    }
    List<byte[]> keys = new ArrayList<>(misses.size());
    List<String> traces = new ArrayList<>(0);
    for (int i = 0; i < misses.size(); i++) {
      keys.add(request.keys().get(misses.get(i).index));
      if (!request.traces().isEmpty()) {
        traces.add(request.traces().get(misses.get(i).index));
      }
    }
    List<Flight> flights = join(keys, traces);
    for (int i = 0; i < misses.size(); i++) {
      misses.get(i).flight = flights.get(i);
      flights.get(i).onAnswer(misses.get(i));
    }
  }

  private List<Flight> join(List<byte[]> keys, List<String> traces) {
    if (mode != Mode.BORROW) {
      return mode == Mode.COLLECT ? owner.collect(keys) : owner.load(keys, traces, mode, inGrace);
    }
    // A value comes only from a listed peer.
    Peer borrower = cluster.find(request.sender().url());
    return borrower == null
        ? owner.load(keys, traces, Mode.LOAD, false)
        : owner.lend(keys, borrower);
  }

  /** Sends one load that has ended, and tells whether there was one. */
  private boolean sendEnded() {
    Miss miss;
    boolean streaming;
    synchronized (this) {
      miss = ended.poll();
      wakeUpPending &= miss != null;
      streaming = saidWorking;
    }
    if (miss != null) {
      Outcome outcome = requireNonNull(miss.outcome);
      miss.flight = null;
      miss.outcome = null;
      write(miss.index, outcome);
    } else if (streaming) {
      outlet.flush();
    }
    return miss != null;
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
        .filter(miss -> miss.flight != null)
        .limit(MAX_LOADS_LOCATED)
        .forEach(
            miss -> {
              String whereabouts = requireNonNull(miss.flight).whereabouts();
              if (whereabouts != null) {
                String text = Text.abbreviate(whereabouts, Outcome.MAX_TEXT_LENGTH);
                outlet.send(FrameMessage.working(miss.index, text).toBytes(), NO_BYTES);
              }
            });
  }

  /** Frees the peer's lane to send its next batch. From now on each load is sent as it ends. */
  private void sayWorking() {
    synchronized (this) {
      if (saidWorking) {
        return;
      }
      saidWorking = true;
    }
    outlet.send(WORKING, NO_BYTES);
  }

  private void write(int index, Outcome outcome) {
    byte[] value =
        outcome instanceof Outcome.Found found && mode != Mode.CONTAINS
            ? found.value().bytes()
            : NO_BYTES;
    if (value.length >= Framing.LARGE) {
      sayWorking();
    }
    unanswered--;
    // An application that is shutting down closes its database too, and another node would succeed.
    boolean passOn = outcome instanceof Outcome.Failed && cluster.isLeaving();
    outlet.send(
        FrameMessage.of(index, passOn ? FAILED_WHILE_CLOSING : outcome, value.length).toBytes(),
        value);
  }

  /** A key that waits for a load. */
  private final class Miss implements Consumer<Outcome> {
    final int index;
    @Nullable Flight flight;
    @Nullable Outcome outcome;

    Miss(int index) {
      this.index = index;
    }

    /** Runs on the thread that ended the load. */
    @Override
    public void accept(Outcome result) {
      boolean last;
      synchronized (AnswerStream.this) {
        outcome = result;
        ended.add(this);
        last = --loading == 0;
        if (wakeUpPending || !(last || saidWorking)) {
          return;
        }
        wakeUpPending = true;
      }
      if (last) {
        outlet.soon(AnswerStream.this);
      } else {
        outlet.later(AnswerStream.this);
      }
    }
  }

  /** Ends the grace, and after that is the keep-alive. */
  private final class Pulse implements Runnable {
    private long waitedNanos;

    @Override
    public void run() {
      outlet.after(keepAliveInterval(), this);
      if (inGrace) {
        inGrace = false;
        owner.hurry();
        sayWorking();
        AnswerStream.this.run();
      } else if (outlet.hasRoom()) {
        outlet.send(WORKING, NO_BYTES);
        waitedNanos += keepAliveInterval().toNanos();
        if (waitedNanos > owner.loadTimeout().toNanos() / 2) {
          locateLoads();
        }
        outlet.flush();
      }
    }
  }
}
