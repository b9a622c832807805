package io.herdless.internal.transport.v1.asking;

import io.herdless.internal.peer.Flight;
import io.herdless.internal.runtime.BriefWait;
import io.herdless.internal.transport.v1.Wire;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Queue;

/**
 * Batches the flights for one cache at one peer, with no timer.
 *
 * <p>An idle lane sends at once, on the caller's thread. Questions that arrive meanwhile wait until
 * that request's hits are in, and then go together. So a lone caller pays for no hand-off, and the
 * busier a lane, the larger its batches. To a distant peer several requests have a turn at once, so
 * a get waits for one round trip.
 */
final class Lane {
  private static final int REQUESTS_TO_CALM = 4;

  private final Carrier carrier;
  private final Question question;
  private final Deque<Flight> waiting = new ArrayDeque<>();
  private final Runnable pump = this::pump;

  /** Lets the callers just answered ask again, or a few early ones would have a request each. */
  private final BriefWait forCompany = new BriefWait(2, Duration.ofMillis(1));

  private final BriefWait.Awaited hasCompany = this::hasCompany;
  private volatile int company;
  private int turns;

  /** Counts down the requests since a flight last had to wait. */
  private int crowded;

  Lane(Carrier carrier, Question question) {
    this.carrier = carrier;
    this.question = question;
  }

  void ask(List<Flight> flights, boolean onThisThread) {
    int width = carrier.distance.requestsAtOnce();
    boolean alone;
    synchronized (this) {
      for (int i = 0; i < flights.size(); i++) {
        waiting.add(flights.get(i));
      }
      if (turns >= width) {
        crowded = REQUESTS_TO_CALM;
        return;
      }
      turns++;
      crowded = Math.max(0, crowded - 1);
      alone = crowded == 0 && width == 1;
    }
    if (onThisThread) {
      send(alone ? Role.LONE_CALLER : Role.CALLER);
    } else {
      passOn();
    }
  }

  /** Has a line's reader use the turn of a request whose hits are in, for so many callers. */
  void resume(int answered) {
    awaitCompany(answered);
    send(Role.READER);
  }

  /** Gives a turn to a worker, or gives it up. */
  void passOn() {
    while (!givesUpTurn() && !carrier.endpoint.inBackground(pump)) {
      Flight.answerAll(nextBatch(), carrier.endpoint.noThread());
    }
  }

  private void pump() {
    send(Role.WORKER);
  }

  /** Uses a turn, until a line has it or it is given up. Only a worker sends twice. */
  private void send(Role role) {
    for (List<Flight> batch = nextBatchOrGiveUp(); !batch.isEmpty(); batch = nextBatchOrGiveUp()) {
      try {
        if (!carrier.endpoint.turnsAway(batch)) {
          if (carrier.sendOnLine(question, batch, this, role)) {
            return;
          } else if (role == Role.READER) {
            putBack(batch);
          } else {
            carrier.exchange(question, batch).start(role.isCaller());
          }
        }
      } catch (Throwable e) {
        Flight.failAll(batch, e);
      }
      if (role != Role.WORKER) {
        passOn();
        return;
      }
      awaitCompany(batch.size());
    }
  }

  private void awaitCompany(int flights) {
    if (flights > 0 && carrier.distance.requestsAtOnce() == 1) {
      company = flights;
      forCompany.until(hasCompany);
    }
  }

  private synchronized boolean hasCompany() {
    return waiting.size() >= company;
  }

  private synchronized boolean givesUpTurn() {
    boolean spare = waiting.isEmpty() || turns > carrier.distance.requestsAtOnce();
    turns -= spare ? 1 : 0;
    return spare;
  }

  private synchronized List<Flight> nextBatchOrGiveUp() {
    return givesUpTurn() ? List.of() : nextBatch();
  }

  private synchronized List<Flight> nextBatch() {
    return takeBatch(waiting, Wire.MAX_LINE_BATCH_BYTES);
  }

  private synchronized void putBack(List<Flight> batch) {
    for (int i = batch.size() - 1; i >= 0; i--) {
      waiting.addFirst(batch.get(i));
    }
  }

  /** Takes as many flights as fit one request, and at least one. */
  static List<Flight> takeBatch(Queue<Flight> from, int maxBytes) {
    List<Flight> batch = new ArrayList<>();
    long bytes = 0;
    for (Flight next; (next = from.peek()) != null && batch.size() < Wire.MAX_KEYS; ) {
      bytes += next.key().length + next.trace().length() * 3L + 2 * Wire.KEY_OVERHEAD;
      if (bytes > maxBytes && !batch.isEmpty()) {
        break;
      }
      batch.add(from.remove());
    }
    return batch;
  }
}
