package io.herdless.internal.transport.v1;

import static com.google.protobuf.WireFormat.WIRETYPE_LENGTH_DELIMITED;
import static com.google.protobuf.WireFormat.WIRETYPE_VARINT;

import com.google.protobuf.CodedInputStream;
import com.google.protobuf.ExtensionRegistryLite;
import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.UnsafeByteOperations;
import io.herdless.internal.group.CacheId;
import io.herdless.internal.group.Mode;
import io.herdless.internal.proto.CacheRef;
import io.herdless.internal.proto.KeysRequest;
import io.herdless.internal.proto.Sender;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A {@link KeysRequest}. It is read field by field, so that a flood of keys is refused before it is
 * built, and each key is copied once.
 *
 * @param mode null if the sender named none, or one that this release does not know
 */
record KeysMessage(
    Sender sender, @Nullable CacheRef cache, @Nullable Mode mode, List<byte[]> keys) {
  private static final int SENDER =
      KeysRequest.SENDER_FIELD_NUMBER << 3 | WIRETYPE_LENGTH_DELIMITED;
  private static final int CACHE = KeysRequest.CACHE_FIELD_NUMBER << 3 | WIRETYPE_LENGTH_DELIMITED;
  private static final int MODE = KeysRequest.MODE_FIELD_NUMBER << 3 | WIRETYPE_VARINT;
  private static final int KEY = KeysRequest.KEYS_FIELD_NUMBER << 3 | WIRETYPE_LENGTH_DELIMITED;

  static CacheRef ref(CacheId cache) {
    return CacheRef.newBuilder()
        .setName(cache.name())
        .setVersion(cache.version())
        .setFormat(cache.format())
        .build();
  }

  static KeysMessage parse(CodedInputStream in) throws IOException {
    Sender sender = Sender.getDefaultInstance();
    CacheRef cache = null;
    Mode mode = null;
    List<byte[]> keys = new ArrayList<>();
    for (int tag = in.readTag(); tag != 0; tag = in.readTag()) {
      switch (tag) {
        case SENDER ->
            sender = in.readMessage(Sender.parser(), ExtensionRegistryLite.getEmptyRegistry());
        case CACHE ->
            cache = in.readMessage(CacheRef.parser(), ExtensionRegistryLite.getEmptyRegistry());
        case MODE -> mode = modeOf(in.readEnum());
        case KEY -> {
          if (keys.size() == Wire.MAX_KEYS) {
            throw new InvalidProtocolBufferException(
                "a request may have at most " + Wire.MAX_KEYS + " keys");
          }
          keys.add(in.readByteArray());
        }
        default -> {
          if (!in.skipField(tag)) {
            throw new InvalidProtocolBufferException("a group ends that never began");
          }
        }
      }
    }
    return new KeysMessage(sender, cache, mode, keys);
  }

  byte[] toBytes() {
    KeysRequest.Builder request = KeysRequest.newBuilder().setSender(sender);
    if (cache != null) {
      request.setCache(cache);
    }
    if (mode != null) {
      request.setModeValue(numberOf(mode));
    }
    keys.forEach(key -> request.addKeys(UnsafeByteOperations.unsafeWrap(key)));
    return request.build().toByteArray();
  }

  private static int numberOf(Mode mode) {
    return switch (mode) {
      case LOAD -> io.herdless.internal.proto.Mode.MODE_LOAD_VALUE;
      case LOAD_ALL -> io.herdless.internal.proto.Mode.MODE_LOAD_ALL_VALUE;
      case PEEK -> io.herdless.internal.proto.Mode.MODE_PEEK_VALUE;
      case CONTAINS -> io.herdless.internal.proto.Mode.MODE_CONTAINS_VALUE;
    };
  }

  private static @Nullable Mode modeOf(int number) {
    for (Mode mode : Mode.values()) {
      if (numberOf(mode) == number) {
        return mode;
      }
    }
    return null;
  }
}
