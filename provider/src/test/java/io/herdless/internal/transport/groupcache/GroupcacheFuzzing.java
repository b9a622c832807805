package io.herdless.internal.transport.groupcache;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import io.herdless.internal.peer.Limits;
import io.herdless.internal.peer.Outcome;
import io.herdless.internal.transport.client.BodyReader;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.util.List;

/** Fuzz targets for groupcache's protocol. Each throws if the parser misbehaves. */
public final class GroupcacheFuzzing {
  private static final Limits LIMITS = new Limits(1, 1, 64, 1024);

  private GroupcacheFuzzing() {}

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
      if (GroupcacheWire.readValue(
              new BodyReader(new ByteArrayInputStream(input), () -> {}), LIMITS, false)
          instanceof Outcome.Found found) {
        assertThat(found.value().length()).isLessThanOrEqualTo(LIMITS.maxValueBytes());
      }
    } catch (IOException refused) {
      // The peer would be passed over.
    }
  }
}
