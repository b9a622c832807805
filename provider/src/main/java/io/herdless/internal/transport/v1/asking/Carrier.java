package io.herdless.internal.transport.v1.asking;

import io.herdless.internal.peer.Flight;
import io.herdless.internal.peer.Mode;
import io.herdless.internal.transport.client.Endpoint;
import io.herdless.internal.transport.client.PeerCall;
import io.herdless.internal.transport.v1.Wire;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import okhttp3.HttpUrl;
import org.jspecify.annotations.Nullable;

/** Gets requests to one peer: over its line where that can be done, and else by HTTP. */
final class Carrier {
  final Endpoint endpoint;
  final Distance distance = new Distance();
  final Dialer dialer;

  private final HttpUrl url;

  Carrier(Endpoint endpoint) {
    this.endpoint = endpoint;
    url = endpoint.connections().url(Wire.GET);
    dialer = new Dialer(endpoint, tunnel -> new Line(tunnel, endpoint, distance, this::resend));
  }

  /** As {@link Line#send}, if there is a line. */
  boolean sendOnLine(Question question, List<Flight> flights, @Nullable Lane lane, Role role) {
    Line line = dialer.line();
    return line != null && line.send(question, flights, question.about(flights), lane, role);
  }

  Exchange exchange(Question question, List<Flight> flights) {
    return new Exchange(endpoint, distance, url, question, flights);
  }

  /** Each request over HTTP takes a thread, so those that only wait for loads go together. */
  private void resend(List<Batch> open, Duration silence, boolean mute) {
    if (mute) {
      dialer.rest();
    }
    Map<Question, Queue<Flight>> waiting = new HashMap<>();
    for (Batch batch : open) {
      Lane lane = batch.takeTurn();
      if (lane != null || batch.question.mode == Mode.LOAD_ALL) {
        tryAgain(batch.question, Flight.unanswered(batch.flights), silence, lane);
      } else {
        waiting
            .computeIfAbsent(batch.question, unused -> new ArrayDeque<>())
            .addAll(Flight.unanswered(batch.flights));
      }
    }
    waiting.forEach(
        (question, flights) -> {
          while (!flights.isEmpty()) {
            tryAgain(question, Lane.takeBatch(flights, Wire.MAX_BATCH_BYTES), silence, null);
          }
        });
  }

  /** The lane keeps waiting meanwhile, so that its next request does not start a silence anew. */
  private void tryAgain(
      Question question, List<Flight> flights, Duration silence, @Nullable Lane lane) {
    Duration timeout = endpoint.options().peerTimeout();
    Runnable again =
        () -> {
          if (silence.compareTo(timeout) > 0) {
            endpoint.peerFailed(flights, PeerCall.silentFor(timeout));
          } else {
            exchange(question, flights).asSecondTry(silence).start(false);
          }
        };
    Runnable passOn = lane == null ? () -> {} : lane::passOn;
    if (flights.isEmpty()
        || !endpoint.inBackground(
            () -> {
              Flight.failIfThrown(flights, again);
              passOn.run();
            })) {
      Flight.answerAll(flights, endpoint.noThread());
      passOn.run();
    }
  }
}
