package io.herdless.internal.transport;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import com.google.protobuf.CodedInputStream;
import io.herdless.internal.group.Limits;
import io.herdless.internal.group.Outcome;
import io.herdless.internal.group.Question;
import io.herdless.internal.proto.KeysRequest;
import java.io.IOException;
import java.util.Base64;
import java.util.List;
import java.util.stream.Stream;
import okio.Buffer;

/** Fuzz targets for what arrives over the wire. Each throws if the parser misbehaves. */
public final class WireFuzzing {
  private static final Limits LIMITS = new Limits(1, 1, 64, 1024);
  private static final String SECRET = "s3cr3t";

  private WireFuzzing() {}

  /** An answer is read to its end, or fails as broken input does. */
  public static void frames(byte[] input) {
    List<Question> questions = Stream.generate(() -> new Question(new byte[0])).limit(3).toList();
    FrameReader frames = new FrameReader(reader(input), questions, LIMITS);
    try {
      while (!frames.readUntilPause()) {
        // A pause is a keep-alive.
      }
      assertThat(questions).allMatch(Question::isAnswered);
    } catch (IOException refused) {
      // The peer would be passed over.
    }
  }

  /** Whatever our reader accepts, protobuf's own reads as the same keys. */
  public static void requests(byte[] input) {
    KeysMessage message;
    try {
      message = KeysMessage.parse(CodedInputStream.newInstance(input));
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

  /** Any key that can travel comes back unchanged, and so does any path that can be read. */
  public static void paths(byte[] input) {
    GroupcachePath read = GroupcachePath.parse(new String(input, ISO_8859_1));
    for (byte[] key : read == null ? List.of(input) : List.of(input, read.key)) {
      String path = GroupcachePath.encode("group", key, input.length % 2 == 0);
      if (path != null) {
        assertThat(GroupcachePath.parse(path).key).isEqualTo(key);
      }
    }
  }

  public static void groupcacheAnswers(byte[] input) {
    try {
      if (GroupcacheWire.readValue(reader(input), LIMITS, false) instanceof Outcome.Found found) {
        assertThat(found.value().length()).isLessThanOrEqualTo(LIMITS.maxValueBytes());
      }
    } catch (IOException refused) {
      // The peer would be passed over.
    }
  }

  /** Only a header that holds the secret is admitted. */
  public static void credentials(byte[] input) {
    String header = new String(input, ISO_8859_1);
    if (new Keyring(List.of(SECRET)).admits(header) && !header.endsWith(" " + SECRET)) {
      assertThat(
              new String(
                  Base64.getDecoder().decode(header.substring("Basic ".length())), ISO_8859_1))
          .endsWith(":" + SECRET);
    }
  }

  private static BodyReader reader(byte[] input) {
    return new BodyReader(new Buffer().write(input), () -> {});
  }
}
