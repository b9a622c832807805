package io.herdless.internal.transport.v1.asking;

import io.herdless.internal.peer.Flight;
import io.herdless.internal.peer.Limits;
import io.herdless.internal.peer.Outcome;
import io.herdless.internal.transport.Framing;
import io.herdless.internal.transport.client.BodyReader;
import io.herdless.internal.transport.v1.FieldReader;
import io.herdless.internal.transport.v1.FrameMessage;
import io.herdless.internal.transport.v1.Wire;
import java.io.IOException;
import java.net.ProtocolException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Reads the stream of frames that answers one request, and gives each flight its outcome. */
final class FrameReader {
  private final BodyReader body;
  private final List<Flight> flights;
  private final Limits limits;
  private final boolean[] answered;
  private int open;

  /** The bytes to skip before the next frame. No caller waits while they stream past. */
  private int unwanted;

  /** On a line, the frame whose value is coming in slices, and the value unless it is unwanted. */
  private @Nullable FrameMessage sliced;

  private byte @Nullable [] slices;
  private int slicedBytes;

  FrameReader(BodyReader body, List<Flight> flights, Limits limits) {
    this.body = body;
    this.flights = flights;
    this.limits = limits;
    open = flights.size();
    answered = new boolean[open];
  }

  static Outcome unreadable(Throwable thrown) {
    return new Outcome.Failed("", "the owner's answer could not be read: " + thrown, thrown);
  }

  /** Over HTTP, reads until the rest takes time, and tells whether all is answered. */
  boolean readUntilPause() throws IOException {
    while (open > 0) {
      body.skip(unwanted);
      unwanted = 0;
      FrameMessage frame = readFrame();
      if (frame == null) {
        return false;
      }
      unwanted = readValue(frame);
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

  /** On a line, reads a frame or a slice, and tells whether it said that the rest takes time. */
  boolean readMessage() throws IOException {
    if (sliced != null) {
      readSlice(sliced);
      return false;
    }
    FrameMessage frame = readFrame();
    if (frame == null) {
      return true;
    } else if (frame.valueLength() < Framing.LARGE) {
      body.skip(readValue(frame));
      return false;
    }
    sliced = frame;
    slicedBytes = 0;
    if (isWanted(frame)) {
      slices = new byte[frame.valueLength()];
    } else {
      answer(frame, withoutValue(frame));
    }
    return false;
  }

  boolean isDone() {
    return open == 0 && sliced == null;
  }

  private void readSlice(FrameMessage frame) throws IOException {
    int length = Math.min(Framing.SLICE, frame.valueLength() - slicedBytes);
    byte[] value = slices;
    if (value == null) {
      body.skip(length);
    } else {
      body.readFully(value, slicedBytes, length);
    }
    slicedBytes += length;
    if (slicedBytes == frame.valueLength()) {
      sliced = null;
      slices = null;
      if (value != null) {
        answer(frame, frame.outcome(value));
      }
    }
  }

  /** Returns a frame that answers an open question, or null for a pause. */
  private @Nullable FrameMessage readFrame() throws IOException {
    int length = body.readLength();
    if (length > Wire.MAX_FRAME_BYTES) {
      throw new ProtocolException(
          "it sent a frame of " + length + " bytes, and the limit is " + Wire.MAX_FRAME_BYTES);
    }
    FrameMessage frame = FrameMessage.parse(new FieldReader(body.readBytes(length)));
    int index = frame.index();
    boolean known = index >= 0 && index < flights.size();
    if (frame.kind() == FrameMessage.WORKING) {
      if (known) {
        frame.tell(flights.get(index));
      }
      return null;
    }
    if (!known || answered[index] || frame.valueLength() < 0) {
      throw new ProtocolException("it sent a frame that answers no open question");
    }
    return frame;
  }

  /** Answers the frame's flight, and returns how many bytes it has left unread. */
  private int readValue(FrameMessage frame) throws IOException {
    if (isWanted(frame)) {
      answer(frame, frame.outcome(body.readBytes(frame.valueLength())));
      return 0;
    }
    answer(frame, withoutValue(frame));
    return frame.valueLength();
  }

  private boolean isWanted(FrameMessage frame) {
    return frame.kind() == FrameMessage.VALUE && frame.valueLength() <= limits.maxValueBytes();
  }

  private void answer(FrameMessage frame, Outcome outcome) {
    answered[frame.index()] = true;
    open--;
    flights.get(frame.index()).answer(outcome);
  }

  private Outcome withoutValue(FrameMessage frame) {
    return frame.kind() == FrameMessage.VALUE
        ? Outcome.Failed.because(limits.valueTooLong(frame.valueLength()))
        : frame.outcome(new byte[0]);
  }
}
