package io.herdless.internal.transport.v1;

import io.herdless.internal.codec.Held;
import io.herdless.internal.group.Flight;
import io.herdless.internal.group.Limits;
import io.herdless.internal.group.Outcome;
import io.herdless.internal.transport.client.BodyReader;
import java.io.IOException;
import java.net.ProtocolException;
import java.util.BitSet;
import java.util.List;

/** Reads the stream of frames that answers one request, and gives each flight its outcome. */
final class FrameReader {
  private final BodyReader body;
  private final List<Flight> flights;
  private final Limits limits;
  private final BitSet answered = new BitSet();
  private int open;

  /** The bytes to skip before the next frame. No caller waits while they stream past. */
  private int unwanted;

  FrameReader(BodyReader body, List<Flight> flights, Limits limits) {
    this.body = body;
    this.flights = flights;
    this.limits = limits;
    open = flights.size();
  }

  /** Reads until the rest takes time, and tells whether all is answered. */
  boolean readUntilPause() throws IOException {
    while (open > 0) {
      body.skip(unwanted);
      unwanted = 0;
      int length = body.readLength();
      if (length > Wire.MAX_FRAME_BYTES) {
        throw new ProtocolException(
            "it sent a frame of " + length + " bytes, and the limit is " + Wire.MAX_FRAME_BYTES);
      }
      FrameMessage frame = FrameMessage.parse(new FieldReader(body.readBytes(length)));
      if (frame.kind() == FrameMessage.WORKING) {
        if (!frame.errorMessage().isEmpty()
            && frame.index() >= 0
            && frame.index() < flights.size()) {
          flights.get(frame.index()).setWhereabouts(frame.errorMessage());
        }
        return false;
      }
      int index = frame.index();
      if (index < 0 || index >= flights.size() || answered.get(index) || frame.valueLength() < 0) {
        throw new ProtocolException("it sent a frame that answers no open question");
      }
      Outcome outcome = outcomeOf(frame);
      answered.set(index);
      open--;
      flights.get(index).answer(outcome);
      if (unwanted > 0 && open > 0) {
        return false;
      }
    }
    return true;
  }

  /** Once all is answered, tells whether the body ends here, which frees its connection. */
  boolean endsCleanly() throws IOException {
    return unwanted == 0 && body.isAtEnd();
  }

  private Outcome outcomeOf(FrameMessage frame) throws IOException {
    int length = frame.valueLength();
    if (frame.kind() != FrameMessage.VALUE) {
      unwanted = length;
    } else if (length > limits.maxValueBytes()) {
      unwanted = length;
      return Outcome.Failed.because(limits.valueTooLong(length));
    }
    return switch (frame.kind()) {
      case FrameMessage.VALUE ->
          new Outcome.Found(Held.ofBytes(body.readBytes(length)), frame.loaded(), frame.fleeting());
      case FrameMessage.ABSENT -> new Outcome.Found(Held.ABSENT, frame.loaded());
      case FrameMessage.FAILED ->
          new Outcome.Failed(frame.errorClass(), frame.errorMessage(), null);
      case FrameMessage.CANNOT_SERVE -> new Outcome.Unserved(frame.errorMessage());
      case FrameMessage.NOT_HELD -> new Outcome.NotHeld(frame.settled(), frame.barren());
      default -> new Outcome.Unserved("it sent an answer of unknown kind " + frame.kind());
    };
  }
}
