package io.herdless.internal.transport.v1.asking;

import io.herdless.internal.codec.Sink;
import io.herdless.internal.peer.Flight;
import io.herdless.internal.transport.Framing;
import io.herdless.internal.transport.client.Endpoint;
import io.herdless.internal.transport.client.Tunnel;
import io.herdless.internal.transport.client.Watched;
import java.io.IOException;
import java.net.ProtocolException;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The asking end of a line: one connection that carries any number of requests at once.
 *
 * <p>It has no thread of its own. Whoever sends while no one is reading becomes the reader. A
 * caller reads until its own hits are in, and leaves the rest to a worker, which reads until
 * nothing is open. So a lone get takes no hand-off, and any number of slow loads take one thread.
 *
 * <p>A line that breaks, or is slow to take up a request, proves nothing about the peer. Its open
 * requests get their second try over HTTP.
 */
final class Line implements Watched {
  /** Hears, once, that the line has closed. */
  interface Fallback {
    /**
     * Must see that the batches are answered, and their turns passed on. Never blocks.
     *
     * @param mute whether it was asked, and nothing ever came back on it
     */
    void resend(List<Batch> open, Duration silence, boolean mute);
  }

  private final Tunnel tunnel;
  private final Endpoint endpoint;
  private final Distance distance;
  private final Fallback fallback;
  private final Runnable readToEnd = this::readToEnd;

  private volatile @Nullable Thread borrowed;

  // Guarded by this.
  private final Map<Integer, Batch> open = new HashMap<>();
  private int nextNumber;
  private int openWeight;
  private int unheard;
  private boolean hasReader;
  private boolean everHeard;
  private boolean retired;
  private boolean closed;
  private long silentNanos;
  private long unheardNanos;
  private long idleNanos;

  Line(Tunnel tunnel, Endpoint endpoint, Distance distance, Fallback fallback) {
    this.tunnel = tunnel;
    this.endpoint = endpoint;
    this.distance = distance;
    this.fallback = fallback;
  }

  /**
   * Sends a request, and reads as far as the role allows. It returns false, having done nothing, if
   * the line cannot take the request.
   *
   * @param lane the lane whose turn the line is to pass on, once the hits are in
   */
  boolean send(
      Question question, List<Flight> flights, byte[] request, @Nullable Lane lane, Role role) {
    if (request.length > Framing.MAX_REQUEST) {
      return false;
    }
    FrameReader frames = new FrameReader(tunnel.reader(), flights, endpoint.options().limits());
    Batch batch = new Batch(question, flights, lane, Framing.weight(request.length), frames);
    int number;
    boolean leads;
    synchronized (this) {
      if (retired || openWeight + batch.weight > Framing.MAX_OPEN_WEIGHT) {
        return false;
      }
      do {
        number = nextNumber++;
      } while (open.putIfAbsent(number, batch) != null);
      openWeight += batch.weight;
      unheard++;
      idleNanos = 0;
      leads = !hasReader;
      hasReader = true;
    }
    try {
      tunnel.write(
          new Sink(Framing.REQUEST_HEAD + request.length)
              .fixed(number, Integer.BYTES)
              .fixed(request.length, Integer.BYTES)
              .raw(request)
              .toArray());
    } catch (IOException e) {
      // The reader will meet it too, after the answers that have arrived.
      retire();
    } catch (RuntimeException | Error e) {
      abort();
    }
    if (leads && role == Role.READER) {
      leaveToWorker();
    } else if (leads) {
      read(role.isCaller() ? batch : null, role);
    }
    return true;
  }

  synchronized boolean isRetired() {
    return retired;
  }

  /** Takes no more requests, and closes once those that are open have been answered. */
  void retire() {
    synchronized (this) {
      retired = true;
      if (hasReader) {
        return;
      }
    }
    abort();
  }

  @Override
  public void abort() {
    List<Batch> left;
    Duration silence;
    boolean mute;
    synchronized (this) {
      if (closed) {
        return;
      }
      closed = true;
      retired = true;
      left = List.copyOf(open.values());
      open.clear();
      mute = !everHeard && !left.isEmpty();
      silence = Duration.ofNanos(silentNanos);
    }
    try {
      tunnel.close();
      endpoint.connections().unwatch(this);
    } finally {
      fallback.resend(left, silence, mute);
    }
  }

  @Override
  public void tick(Duration tick) {
    long timeout = endpoint.options().peerTimeout().toNanos();
    boolean progressed = tunnel.hasProgressed();
    boolean idle;
    boolean givenUp;
    synchronized (this) {
      idleNanos = open.isEmpty() ? idleNanos + tick.toNanos() : 0;
      silentNanos = progressed || open.isEmpty() ? 0 : silentNanos + tick.toNanos();
      unheardNanos = progressed || unheard == 0 ? 0 : unheardNanos + tick.toNanos();
      idle = idleNanos > endpoint.options().clientIdleTimeout().toNanos();
      givenUp = silentNanos > timeout || unheardNanos > timeout / 2;
    }
    Thread caller = borrowed;
    if (givenUp || (!progressed && caller != null && caller.isInterrupted())) {
      abort();
    } else if (idle) {
      retire();
    }
  }

  /** Reads until a caller's own hits are in, or else until nothing is open. */
  private void read(@Nullable Batch own, Role role) {
    try {
      if (own == null) {
        do {
          var unused = readMessage(true);
        } while (staysReader());
        return;
      }
      borrowed = Thread.currentThread();
      if (role == Role.LONE_CALLER) {
        tunnel.expectQuickAnswer();
      }
      while (readMessage(false) != own) {
        // Others have sent meanwhile.
      }
      borrowed = null;
      if (staysReader()) {
        leaveToWorker();
      }
    } catch (IOException | RuntimeException | Error e) {
      abort();
    }
  }

  private void readToEnd() {
    read(null, Role.WORKER);
  }

  private void leaveToWorker() {
    if (!endpoint.inBackground(readToEnd)) {
      abort();
    }
  }

  private boolean staysReader() {
    synchronized (this) {
      hasReader = !open.isEmpty();
      if (hasReader || !retired) {
        return hasReader;
      }
    }
    abort();
    return false;
  }

  /** Returns the batch that it was for, if that one's hits are now in. */
  private @Nullable Batch readMessage(boolean mayLinger) throws IOException {
    Integer number = tunnel.reader().readInt();
    Batch batch;
    boolean first;
    synchronized (this) {
      batch = open.get(number);
      if (batch == null) {
        throw new ProtocolException("it answered no open request");
      }
      first = !batch.heard;
      batch.heard = true;
      everHeard = true;
      unheard -= first ? 1 : 0;
    }
    if (first) {
      long nanos = System.nanoTime() - batch.sentAt;
      distance.measured(nanos);
      endpoint.health().answered(nanos);
    }
    boolean paused;
    try {
      paused = batch.frames.readMessage();
    } catch (RuntimeException | Error e) {
      Flight.answerAll(batch.flights, FrameReader.unreadable(e));
      throw e;
    }
    if (batch.frames.isDone()) {
      synchronized (this) {
        open.remove(number);
        openWeight -= batch.weight;
      }
    } else if (!paused) {
      return null;
    }
    Lane lane = batch.takeTurn();
    if (lane != null) {
      lane.resume(mayLinger && !tunnel.reader().hasBuffered() ? batch.flights.size() : 0);
    }
    return batch;
  }
}
