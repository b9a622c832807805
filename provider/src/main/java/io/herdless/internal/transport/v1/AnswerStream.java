package io.herdless.internal.transport.v1;

import io.herdless.internal.cluster.Cluster;
import io.herdless.internal.codec.Held;
import io.herdless.internal.group.Flight;
import io.herdless.internal.group.Limits;
import io.herdless.internal.group.Mode;
import io.herdless.internal.group.Outcome;
import io.herdless.internal.group.Owner;
import io.herdless.internal.proto.Frame;
import io.herdless.internal.proto.Kind;
import io.herdless.internal.transport.Protobuf;
import io.herdless.internal.transport.server.Reply;
import io.netty.handler.codec.http.HttpHeaderNames;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * Answers one request for keys: the hits first, straight from the event loop, then each load as it
 * ends, with keep-alives between. A hit is looked up only when there is room to send it.
 */
final class AnswerStream {
  private static final long SHORTEST_KEEP_ALIVE_MILLIS = 5;
  private static final long DEFAULT_KEEP_ALIVE_MILLIS = 500;
  private static final byte[] NO_BYTES = {};
  private static final Frame WORKING = Frame.newBuilder().setKind(Kind.KIND_WORKING).build();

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
          reply.flush();
          return;
        }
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
    } else if (!mode.loads()) {
      write(index, new Outcome.NotHeld(cluster.isSettled()));
    } else if (unavailable != null) {
      write(index, new Outcome.Unserved(unavailable));
    } else {
      missing.add(index);
    }
  }

  private void startLoads() {
    sayWorking();
    long asked = Integer.toUnsignedLong(request.sender().getKeepAliveMillis());
    reply.every(
        Duration.ofMillis(
            asked == 0 ? DEFAULT_KEEP_ALIVE_MILLIS : Math.max(asked, SHORTEST_KEEP_ALIVE_MILLIS)),
        this::keepAlive);
    List<Flight> flights = owner.load(missing.stream().map(request.keys()::get).toList(), mode);
    for (int i = 0; i < flights.size(); i++) {
      int index = missing.get(i);
      flights.get(i).onAnswer(outcome -> arrive(new Loaded(index, outcome)));
    }
    missing.clear();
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
      reply.flush();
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
    Frame.Builder frame = Frame.newBuilder().setIndex(index);
    byte[] value = NO_BYTES;
    if (outcome instanceof Outcome.Found found) {
      boolean absent = found.value() == Held.ABSENT;
      value = absent || mode == Mode.CONTAINS ? NO_BYTES : found.value().bytes();
      frame
          .setKind(absent ? Kind.KIND_ABSENT : Kind.KIND_VALUE)
          .setValueLength(value.length)
          .setLoaded(found.loaded());
    } else if (outcome instanceof Outcome.Failed failed) {
      // An application that is shutting down closes its database too, and another node would
      // succeed.
      if (cluster.isLeaving()) {
        frame
            .setKind(Kind.KIND_CANNOT_SERVE)
            .setErrorMessage("its load failed while it was closing");
      } else {
        frame
            .setKind(Kind.KIND_FAILED)
            .setErrorClass(failed.errorClass())
            .setErrorMessage(failed.message());
      }
    } else if (outcome instanceof Outcome.Unserved unserved) {
      frame.setKind(Kind.KIND_CANNOT_SERVE).setErrorMessage(unserved.reason());
    } else if (outcome instanceof Outcome.NotHeld notHeld) {
      frame.setKind(Kind.KIND_NOT_HELD).setSettled(notHeld.settled());
    }
    if (value.length >= Reply.LARGE) {
      sayWorking();
    }
    unanswered--;
    write(frame.build(), value);
  }

  private void write(Frame frame, byte[] value) {
    byte[] head = frame.toByteArray();
    reply.appendVarint(head.length);
    reply.append(head);
    reply.append(value);
  }
}
