package io.herdless.internal.transport.v1;

import io.herdless.internal.Text;
import io.herdless.internal.cluster.Cluster;
import io.herdless.internal.codec.Held;
import io.herdless.internal.group.Flight;
import io.herdless.internal.group.Limits;
import io.herdless.internal.group.Mode;
import io.herdless.internal.group.Outcome;
import io.herdless.internal.group.Owner;
import io.herdless.internal.group.Peer;
import io.herdless.internal.transport.Protobuf;
import io.herdless.internal.transport.server.Reply;
import io.netty.handler.codec.http.HttpHeaderNames;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * Answers one request for keys: the hits first, straight from the event loop, then each load as it
 * ends, with keep-alives between. A hit is looked up only when there is room to send it.
 */
final class AnswerStream {
  private static final long SHORTEST_KEEP_ALIVE_MILLIS = 5;
  private static final long DEFAULT_KEEP_ALIVE_MILLIS = 500;
  private static final int LOOKS_PER_TIMEOUT = 4;
  private static final int MAX_LOADS_LOCATED = 16;

  /**
   * How long quick loads may keep the hits waiting. Going apart costs the peer a thread and a
   * connection.
   */
  private static final Duration GRACE = Duration.ofMillis(5);

  private static final byte[] NO_BYTES = {};
  private static final FrameMessage WORKING = FrameMessage.working(0, "");
  private static final Outcome FAILED_WHILE_CLOSING =
      new Outcome.Unserved("its load failed while it was closing");

  private record Loaded(int index, Outcome outcome) {}

  private final Owner owner;
  private final Mode mode;
  private final KeysMessage request;
  private final Cluster cluster;
  private final Limits limits;
  private final Reply reply;

  private final List<Integer> missing = new ArrayList<>(0);
  private final Queue<Loaded> loaded = new ConcurrentLinkedQueue<>();
  private final AtomicBoolean wakeUpPending = new AtomicBoolean();
  private final Map<Integer, Flight> waiting = new TreeMap<>();
  private final long startedAt = System.nanoTime();
  private int next;
  private int unanswered;
  private boolean saidWorking;

  AnswerStream(
      Owner owner, Mode mode, KeysMessage request, Cluster cluster, Limits limits, Reply reply) {
    this.owner = owner;
    this.mode = mode;
    this.request = request;
    this.cluster = cluster;
    this.limits = limits;
    this.reply = reply;
    unanswered = request.keys().size();
  }

  void start() {
    reply.header(HttpHeaderNames.CONTENT_TYPE, Protobuf.MEDIA_TYPE).onRoom(this::produce);
    produce();
  }

  private void produce() {
    while (unanswered > 0) {
      if (!reply.hasRoom()) {
        return;
      }
      if (next < request.keys().size()) {
        lookUp(next++);
      } else if (!missing.isEmpty()) {
        startLoads();
      } else {
        Loaded load = loaded.poll();
        if (load == null) {
          if (saidWorking) {
            reply.flush();
          }
          return;
        }
        waiting.remove(load.index);
        write(load.index, load.outcome);
      }
    }
    reply.end();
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
      missing.add(index);
    } else if (!mode.loads()) {
      write(index, new Outcome.NotHeld(cluster.isSettled(), holdsNothingOfSender()));
    } else if (unavailable != null) {
      write(index, new Outcome.Unserved(unavailable));
    } else {
      missing.add(index);
    }
  }

  private boolean holdsNothingOfSender() {
    KeysMessage.Sender sender = request.sender();
    return sender.ring() == cluster.ringDigest()
        && cluster.isUp(sender.url())
        && owner.holdsNothingOf(sender.url(), Duration.ofMillis(sender.uptimeMillis()));
  }

  private void startLoads() {
    if (mode == Mode.LOAD && owner.loadsQuickly()) {
      reply.after(
          GRACE,
          () -> {
            workOn();
            produce();
          });
    } else {
      workOn();
    }
    List<Flight> flights = join(missing.stream().map(request.keys()::get).toList());
    for (int i = 0; i < flights.size(); i++) {
      int index = missing.get(i);
      waiting.put(index, flights.get(i));
      flights.get(i).onAnswer(outcome -> arrive(new Loaded(index, outcome)));
    }
    missing.clear();
  }

  private void workOn() {
    sayWorking();
    long asked = Integer.toUnsignedLong(request.sender().keepAliveMillis());
    long interval =
        Math.min(
            asked == 0 ? DEFAULT_KEEP_ALIVE_MILLIS : asked,
            owner.loadTimeout().toMillis() / LOOKS_PER_TIMEOUT);
    reply.every(Duration.ofMillis(Math.max(interval, SHORTEST_KEEP_ALIVE_MILLIS)), this::keepAlive);
  }

  private List<Flight> join(List<byte[]> keys) {
    if (mode != Mode.BORROW) {
      return mode == Mode.COLLECT
          ? owner.collect(keys)
          : owner.load(
              keys,
              request.traces().isEmpty()
                  ? List.of()
                  : missing.stream().map(request.traces()::get).toList(),
              mode);
    }
    // A value comes only from a listed peer.
    Peer borrower = cluster.find(request.sender().url());
    return borrower == null ? owner.load(keys, Mode.LOAD) : owner.lend(keys, borrower);
  }

  /** Runs on the thread that ended the load. */
  private void arrive(Loaded load) {
    loaded.add(load);
    if (wakeUpPending.compareAndSet(false, true)) {
      reply.later(
          () -> {
            wakeUpPending.set(false);
            produce();
          });
    }
  }

  private void keepAlive() {
    if (reply.hasRoom()) {
      write(WORKING, NO_BYTES);
      if (System.nanoTime() - startedAt > owner.loadTimeout().toNanos() / 2) {
        waiting.entrySet().stream()
            .limit(MAX_LOADS_LOCATED)
            .forEach(load -> locate(load.getKey(), load.getValue()));
      }
      reply.flush();
    }
  }

  /** Tells the asking node where a load stands, for the error of a caller that will time out. */
  private void locate(int index, Flight flight) {
    String whereabouts = flight.whereabouts();
    if (whereabouts != null) {
      write(
          FrameMessage.working(index, Text.abbreviate(whereabouts, Outcome.MAX_TEXT_LENGTH)),
          NO_BYTES);
    }
  }

  /** Frees the peer to send its next batch on another connection. */
  private void sayWorking() {
    if (!saidWorking) {
      saidWorking = true;
      write(WORKING, NO_BYTES);
    }
  }

  private void write(int index, Outcome outcome) {
    byte[] value =
        outcome instanceof Outcome.Found found && mode != Mode.CONTAINS
            ? found.value().bytes()
            : NO_BYTES;
    if (value.length >= Reply.LARGE) {
      sayWorking();
    }
    unanswered--;
    // An application that is shutting down closes its database too, and another node would succeed.
    boolean passOn = outcome instanceof Outcome.Failed && cluster.isLeaving();
    write(FrameMessage.of(index, passOn ? FAILED_WHILE_CLOSING : outcome, value.length), value);
  }

  private void write(FrameMessage frame, byte[] value) {
    byte[] head = frame.toBytes();
    reply.appendVarint(head.length);
    reply.append(head);
    reply.append(value);
  }
}
