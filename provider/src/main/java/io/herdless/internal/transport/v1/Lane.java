package io.herdless.internal.transport.v1;

import io.herdless.internal.group.Flight;
import io.herdless.internal.runtime.BriefWait;
import io.herdless.internal.transport.client.Endpoint;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.function.Function;

/**
 * Batches the flights for one cache at one peer, with no timer.
 *
 * <p>An idle lane sends at once, on the caller's thread. Questions that arrive meanwhile wait until
 * that request's hits are in, and then go together. So a lone caller pays for no hand-off, and the
 * busier a lane, the larger its batches. A caller sends one request at most; a worker sends the
 * rest. To a distant peer several are on their way at once, so a get waits for one round trip.
 */
final class Lane {
  private static final int REQUESTS_TO_CALM = 4;

  private final Endpoint endpoint;
  private final Distance distance;
  private final Function<List<Flight>, Exchange> exchanges;
  private final Queue<Flight> waiting = new ArrayDeque<>();

  /** Lets the callers just answered ask again, or a few early ones would have a request each. */
  private final BriefWait forCompany = new BriefWait(2, Duration.ofMillis(1));

  private int senders;

  /** Counts down the requests since a flight last had to wait. */
  private int crowded;

  Lane(Endpoint endpoint, Distance distance, Function<List<Flight>, Exchange> exchanges) {
    this.endpoint = endpoint;
    this.distance = distance;
    this.exchanges = exchanges;
  }

  void ask(List<Flight> flights, boolean onThisThread) {
    boolean alone;
    synchronized (this) {
      waiting.addAll(flights);
      if (senders >= distance.requestsAtOnce()) {
        crowded = REQUESTS_TO_CALM;
        return;
      }
      senders++;
      crowded = Math.max(0, crowded - 1);
      alone = crowded == 0 && distance.requestsAtOnce() == 1;
    }
    try {
      if (onThisThread) {
        send(nextBatch(), true, alone);
      }
    } finally {
      passOn();
    }
  }

  private void send(List<Flight> batch, boolean borrowed, boolean alone) {
    if (batch.isEmpty()) {
      // Another sender has taken them along.
      return;
    }
    Flight.failIfThrown(
        batch,
        () -> {
          Exchange exchange = exchanges.apply(batch);
          if (alone) {
            exchange.markAlone();
          }
          exchange.start(borrowed);
        });
  }

  /** Gives a busy lane to a worker, or leaves it idle. */
  private void passOn() {
    while (!becomesIdle() && !endpoint.inBackground(this::pump)) {
      Endpoint.answerAll(nextBatch(), endpoint.noThread());
    }
  }

  private void pump() {
    boolean idle = false;
    try {
      while (!idle) {
        List<Flight> batch = nextBatch();
        send(batch, false, false);
        if (distance.requestsAtOnce() == 1) {
          forCompany.until(() -> isWaiting(batch.size()));
        }
        idle = becomesIdle();
      }
    } finally {
      if (!idle) {
        passOn();
      }
    }
  }

  private synchronized boolean isWaiting(int flights) {
    return waiting.size() >= flights;
  }

  private synchronized boolean becomesIdle() {
    boolean spare = waiting.isEmpty() || senders > distance.requestsAtOnce();
    senders -= spare ? 1 : 0;
    return spare;
  }

  private synchronized List<Flight> nextBatch() {
    return takeBatch(waiting);
  }

  /** Takes as many flights as fit one request, and at least one. */
  static List<Flight> takeBatch(Queue<Flight> from) {
    List<Flight> batch = new ArrayList<>(Math.min(from.size(), Wire.MAX_KEYS));
    long bytes = 0;
    while (!from.isEmpty() && batch.size() < Wire.MAX_KEYS) {
      bytes +=
          from.element().key().length
              + from.element().trace().length() * 3L
              + 2 * Wire.KEY_OVERHEAD;
      if (bytes > Wire.MAX_BATCH_BYTES && !batch.isEmpty()) {
        break;
      }
      batch.add(from.remove());
    }
    return batch;
  }
}
