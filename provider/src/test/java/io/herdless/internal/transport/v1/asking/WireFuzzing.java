package io.herdless.internal.transport.v1.asking;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import io.herdless.internal.peer.Flight;
import io.herdless.internal.peer.Limits;
import io.herdless.internal.proto.KeysRequest;
import io.herdless.internal.transport.client.BodyReader;
import io.herdless.internal.transport.v1.FieldReader;
import io.herdless.internal.transport.v1.KeysMessage;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.util.List;
import java.util.stream.Stream;

/** Fuzz targets for the native protocol. Each throws if the parser misbehaves. */
public final class WireFuzzing {
  private static final Limits LIMITS = new Limits(1, 1, 64, 1024);

  private WireFuzzing() {}

  /** An answer is read to its end, or fails as broken input does. */
  public static void frames(byte[] input) {
    List<Flight> flights = Stream.generate(() -> new Flight(new byte[0])).limit(3).toList();
    FrameReader frames = new FrameReader(reader(input), flights, LIMITS);
    try {
      while (!frames.readUntilPause()) {
        // A pause is a keep-alive.
      }
      assertThat(flights).allMatch(Flight::isAnswered);
    } catch (IOException refused) {
      // The peer would be passed over.
    }
  }

  /** So is one on a line, whose numbers are left out here. */
  public static void lineFrames(byte[] input) {
    List<Flight> flights = Stream.generate(() -> new Flight(new byte[0])).limit(3).toList();
    FrameReader frames = new FrameReader(reader(input), flights, LIMITS);
    try {
      while (!frames.isDone()) {
        var unused = frames.readMessage();
      }
      assertThat(flights).allMatch(Flight::isAnswered);
    } catch (IOException refused) {
      // The line would be closed.
    }
  }

  /** Whatever our reader accepts, protobuf's own reads as the same keys. */
  public static void requests(byte[] input) {
    KeysMessage message;
    try {
      message = KeysMessage.parse(new FieldReader(input));
    } catch (IOException refused) {
      return;
    }
    try {
      assertThat(message.keys().stream().map(ByteString::copyFrom))
          .containsExactlyElementsOf(KeysRequest.parseFrom(input).getKeysList());
    } catch (IOException e) {
      throw new AssertionError("Accepted a malformed request", e);
    }
  }

  private static BodyReader reader(byte[] input) {
    return new BodyReader(new ByteArrayInputStream(input), () -> {});
  }
}
