package io.herdless.internal.transport.v1.asking;

import static java.util.Objects.requireNonNull;

import io.herdless.internal.peer.Flight;
import io.herdless.internal.peer.Outcome;
import io.herdless.internal.transport.client.BodyReader;
import io.herdless.internal.transport.client.Endpoint;
import io.herdless.internal.transport.client.ErrorResponse;
import io.herdless.internal.transport.client.PeerCall;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import okhttp3.HttpUrl;
import okhttp3.Response;
import org.jspecify.annotations.Nullable;

/**
 * One batch of flights over HTTP, from its request to its last answer. The thread that starts it
 * reads the hits; what takes longer is read by a thread of its own. Whatever happens, every flight
 * is answered.
 */
final class Exchange {
  private final Endpoint endpoint;
  private final Distance distance;
  private final HttpUrl url;
  private final Question question;
  private final PeerCall call;
  private List<Flight> flights;
  private @Nullable FrameReader frames;

  Exchange(
      Endpoint endpoint, Distance distance, HttpUrl url, Question question, List<Flight> flights) {
    this.endpoint = endpoint;
    this.distance = distance;
    this.url = url;
    this.question = question;
    this.flights = flights;
    call = endpoint.newCall(endpoint.options().peerTimeout());
  }

  /**
   * Sends the request, and returns once the hits are in.
   *
   * @param borrowed whether this is a caller's thread, whose interrupt must not fail the others
   */
  void start(boolean borrowed) {
    call.setBorrowed(borrowed ? Thread.currentThread() : null);
    boolean ended = advance(borrowed);
    call.setBorrowed(null);
    if (!ended && !endpoint.inBackground(() -> Flight.failIfThrown(flights, this::finish))) {
      abandon(endpoint.noThread());
    }
  }

  /** For flights that have had their first try on a line, which was silent for so long. */
  Exchange asSecondTry(Duration silence) {
    call.takeOver(silence);
    return this;
  }

  /** Does all that is left on this thread. */
  void finish() {
    while (!advance(false)) {
      // Each pause is a keep-alive.
    }
  }

  /** Works until the peer pauses, and tells whether the exchange has ended. */
  private boolean advance(boolean borrowed) {
    while (true) {
      try {
        return readUntilPause();
      } catch (IOException e) {
        call.cancel();
        frames = null;
        flights = Flight.unanswered(flights);
        if (flights.isEmpty()) {
          call.close();
          return true;
        }
        if (borrowed && Thread.currentThread().isInterrupted()) {
          return false;
        }
        if (!call.prepareRetry()) {
          call.close();
          endpoint.peerFailed(flights, call.explain(e));
          return true;
        }
      } catch (RuntimeException | Error e) {
        abandon(FrameReader.unreadable(e));
        return true;
      }
    }
  }

  private boolean readUntilPause() throws IOException {
    if (frames == null && !endpoint.turnsAway(flights)) {
      send();
    }
    if (frames != null) {
      if (!frames.readUntilPause()) {
        return false;
      }
      if (!frames.endsCleanly()) {
        call.cancel();
      }
    }
    call.close();
    return true;
  }

  private void send() throws IOException {
    byte[] request = question.about(flights);
    long start = System.nanoTime();
    Response head = call.send(endpoint.connections().request(url), request);
    BodyReader reader = call.reader(head);
    long nanos = System.nanoTime() - start;
    if (head.code() == 200
        && !requireNonNull(head.header("Content-Type", "")).startsWith("text/")) {
      distance.measured(nanos);
      endpoint.health().answered(nanos);
      frames = new FrameReader(reader, flights, endpoint.options().limits());
      return;
    }
    ErrorResponse error = ErrorResponse.of(head, reader);
    if (!error.isFromNode()) {
      // A proxy reports a broken connection so, and that earns a second try.
      if (call.prepareRetry()) {
        send();
      } else if (head.code() == 429 || head.code() == 413) {
        Flight.answerAll(flights, Outcome.Unserved.because(error.explain()));
      } else {
        endpoint.peerFailed(flights, error.explain());
      }
      return;
    }
    switch (head.code()) {
      case 400, 409, 413 -> {
        endpoint.health().answered(nanos);
        Flight.answerAll(flights, Outcome.Unserved.because(error.text()));
      }
      case 429 -> Flight.answerAll(flights, Outcome.Failed.because(error.text()));
      default -> endpoint.peerFailed(flights, error.explain());
    }
  }

  private void abandon(Outcome outcome) {
    Flight.answerAll(flights, outcome);
    call.cancel();
    call.close();
  }
}
