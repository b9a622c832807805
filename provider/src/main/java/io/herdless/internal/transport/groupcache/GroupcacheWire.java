package io.herdless.internal.transport.groupcache;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.herdless.internal.codec.Held;
import io.herdless.internal.peer.CacheId;
import io.herdless.internal.peer.Limits;
import io.herdless.internal.peer.Outcome;
import io.herdless.internal.transport.Protobuf;
import io.herdless.internal.transport.client.BodyReader;
import java.io.IOException;
import java.net.ProtocolException;

/**
 * groupcache's answer, a message whose field 1 is the value, and the headers with which Herdless
 * nodes tell each other what that protocol cannot. Go ignores them.
 */
final class GroupcacheWire {
  static final int VALUE_TAG = 1 << 3 | Protobuf.BYTES;

  /** In a request: the cache's version, and how the sender encodes keys and values. */
  static final String FORMAT_HEADER = "herdless-format";

  /** In an answer: {@link #ABSENT}, {@link #LOADED} or {@link #REFUSED}. */
  static final String OUTCOME_HEADER = "herdless-outcome";

  /** In an answer: the class of what the loader threw. */
  static final String ERROR_HEADER = "herdless-error";

  static final String ABSENT = "absent";
  static final String LOADED = "loaded";
  static final String REFUSED = "refused";

  private GroupcacheWire() {}

  static String formatOf(CacheId cache) {
    return GroupcachePath.escape(cache.version().getBytes(UTF_8))
        + "/"
        + GroupcachePath.escape(cache.format().getBytes(UTF_8));
  }

  /** Reads the message, and refuses a value past the limit before it is buffered. */
  static Outcome readValue(BodyReader body, Limits limits, boolean loaded) throws IOException {
    byte[] value = {};
    while (!body.isAtEnd()) {
      int tag = body.readLength();
      if (tag == VALUE_TAG) {
        int length = body.readLength();
        if (length > limits.maxValueBytes()) {
          return Outcome.Failed.because(limits.valueTooLong(length));
        }
        value = body.readBytes(length);
        continue;
      }
      switch (tag & 7) {
        case Protobuf.VARINT -> body.readVarint();
        case Protobuf.FIXED64 -> body.skip(8);
        case Protobuf.BYTES -> body.skip(body.readLength());
        case Protobuf.FIXED32 -> body.skip(4);
        default -> throw new ProtocolException("its answer is not a groupcache message");
      }
    }
    return new Outcome.Found(Held.ofBytes(value), loaded);
  }
}
