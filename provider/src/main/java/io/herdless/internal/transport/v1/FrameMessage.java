package io.herdless.internal.transport.v1;

import io.herdless.internal.codec.Held;
import io.herdless.internal.peer.Flight;
import io.herdless.internal.peer.Flight.Notice;
import io.herdless.internal.peer.Outcome;
import io.herdless.internal.transport.Protobuf;
import java.net.ProtocolException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The {@code Frame} of {@code peer.proto}.
 *
 * @param kind one of the constants here, or one that a later release added
 */
public record FrameMessage(
    int kind,
    int index,
    int valueLength,
    boolean loaded,
    String errorClass,
    String errorMessage,
    boolean settled,
    boolean fleeting,
    boolean empty,
    @Nullable Notice notice) {
  public static final int VALUE = 1;
  public static final int ABSENT = 2;
  public static final int FAILED = 3;
  public static final int CANNOT_SERVE = 4;
  public static final int NOT_HELD = 5;
  public static final int WORKING = 6;
  public static final int KEPT = 7;

  private static final int KIND = 1 << 3 | Protobuf.VARINT;
  private static final int INDEX = 2 << 3 | Protobuf.VARINT;
  private static final int VALUE_LENGTH = 3 << 3 | Protobuf.VARINT;
  private static final int LOADED = 4 << 3 | Protobuf.VARINT;
  private static final int ERROR_CLASS = 5 << 3 | Protobuf.BYTES;
  private static final int ERROR_MESSAGE = 6 << 3 | Protobuf.BYTES;
  private static final int SETTLED = 7 << 3 | Protobuf.VARINT;

  private static final int FLEETING = 8 << 3 | Protobuf.VARINT;
  private static final int EMPTY = 9 << 3 | Protobuf.VARINT;

  private static final int NOTICE = 10 << 3 | Protobuf.VARINT;

  /** In the order of their numbers, from 1. */
  private static final List<Notice> NOTICES = List.of(Notice.LEASED, Notice.QUEUED);

  private static final int USUAL_BYTES = 16;

  static FrameMessage working(int index, String whereabouts, @Nullable Notice notice) {
    return new FrameMessage(WORKING, index, 0, false, "", whereabouts, false, false, false, notice);
  }

  static FrameMessage of(int index, Outcome outcome, int valueLength) {
    if (outcome instanceof Outcome.Found found) {
      int kind = found.value() == Held.ABSENT ? ABSENT : VALUE;
      return new FrameMessage(
          kind, index, valueLength, found.loaded(), "", "", false, found.fleeting(), false, null);
    } else if (outcome instanceof Outcome.Failed failed) {
      return new FrameMessage(
          FAILED,
          index,
          0,
          false,
          failed.errorClass(),
          failed.message(),
          false,
          false,
          false,
          null);
    } else if (outcome instanceof Outcome.Unserved unserved) {
      return new FrameMessage(
          CANNOT_SERVE, index, 0, false, "", unserved.words(), false, false, false, null);
    } else if (outcome instanceof Outcome.Kept) {
      return new FrameMessage(KEPT, index, 0, false, "", "", false, false, false, null);
    }
    Outcome.NotHeld notHeld = (Outcome.NotHeld) outcome;
    return new FrameMessage(
        NOT_HELD, index, 0, false, "", "", notHeld.settled(), false, notHeld.empty(), null);
  }

  /** The reverse of {@link #of}, given the bytes that followed the frame. */
  public Outcome outcome(byte[] value) {
    return switch (kind) {
      case VALUE -> new Outcome.Found(Held.ofBytes(value), loaded, fleeting);
      case ABSENT -> new Outcome.Found(Held.ABSENT, loaded);
      case FAILED -> new Outcome.Failed(errorClass, errorMessage, null);
      case CANNOT_SERVE -> Outcome.Unserved.because(errorMessage);
      case NOT_HELD -> new Outcome.NotHeld(settled, empty);
      case KEPT -> Outcome.Kept.VALUE;
      default -> Outcome.Unserved.because("it sent an answer of unknown kind " + kind);
    };
  }

  /** Passes on what a {@link #WORKING} frame says of its key. */
  public void tell(Flight flight) {
    if (notice != null) {
      flight.onNotice(notice);
    } else if (!errorMessage.isEmpty()) {
      flight.setLocator(() -> errorMessage);
    }
  }

  public static FrameMessage parse(FieldReader in) throws ProtocolException {
    int kind = 0;
    int index = 0;
    int valueLength = 0;
    boolean loaded = false;
    String errorClass = "";
    String errorMessage = "";
    boolean settled = false;
    boolean fleeting = false;
    boolean empty = false;
    int notice = 0;
    for (int tag = in.tag(); tag != 0; tag = in.tag()) {
      switch (tag) {
        case KIND -> kind = in.int32();
        case INDEX -> index = in.int32();
        case VALUE_LENGTH -> valueLength = in.int32();
        case LOADED -> loaded = in.bool();
        case ERROR_CLASS -> errorClass = in.text();
        case ERROR_MESSAGE -> errorMessage = in.text();
        case SETTLED -> settled = in.bool();
        case FLEETING -> fleeting = in.bool();
        case EMPTY -> empty = in.bool();
        case NOTICE -> notice = in.int32();
        default -> in.skip(tag);
      }
    }
    return new FrameMessage(
        kind,
        index,
        valueLength,
        loaded,
        errorClass,
        errorMessage,
        settled,
        fleeting,
        empty,
        notice >= 1 && notice <= NOTICES.size() ? NOTICES.get(notice - 1) : null);
  }

  byte[] toBytes() {
    return new FieldWriter(USUAL_BYTES)
        .uint32(KIND, kind)
        .uint32(INDEX, index)
        .uint32(VALUE_LENGTH, valueLength)
        .bool(LOADED, loaded)
        .text(ERROR_CLASS, errorClass)
        .text(ERROR_MESSAGE, errorMessage)
        .bool(SETTLED, settled)
        .bool(FLEETING, fleeting)
        .bool(EMPTY, empty)
        .uint32(NOTICE, notice == null ? 0 : NOTICES.indexOf(notice) + 1)
        .toBytes();
  }
}
