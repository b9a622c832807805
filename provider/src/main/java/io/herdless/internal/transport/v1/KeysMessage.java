package io.herdless.internal.transport.v1;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.herdless.internal.peer.CacheId;
import io.herdless.internal.peer.Mode;
import io.herdless.internal.stats.Tracer;
import io.herdless.internal.transport.Protobuf;
import java.net.ProtocolException;
import java.net.URL;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The {@code KeysRequest} of {@code peer.proto}.
 *
 * @param mode null if the sender named none, or one that this release does not know
 * @param traces one for each key, or none
 */
public record KeysMessage(
    Sender sender,
    @Nullable CacheRef cache,
    @Nullable Mode mode,
    List<byte[]> keys,
    List<String> traces) {
  private static final int SENDER = 1 << 3 | Protobuf.BYTES;
  private static final int CACHE = 2 << 3 | Protobuf.BYTES;
  private static final int MODE = 3 << 3 | Protobuf.VARINT;
  private static final int KEY = 4 << 3 | Protobuf.BYTES;

  private static final int CAN_LOAD = 5 << 3 | Protobuf.VARINT;
  private static final int TRACE = 6 << 3 | Protobuf.BYTES;
  private static final int OFFER = 7 << 3 | Protobuf.VARINT;

  /** In the order of their numbers, from 1. */
  private static final List<Mode> MODES =
      List.of(Mode.LOAD, Mode.LOAD_ALL, Mode.PEEK, Mode.CONTAINS, Mode.COLLECT, Mode.POLL);

  /** The same, from 0. Each travels as a load that the sender can do itself. */
  private static final List<Mode> OFFERS =
      List.of(Mode.PLAIN_OFFER, Mode.OFFER, Mode.IMPATIENT_OFFER, Mode.READY_OFFER);

  private static final int ROOM_FOR_NAMES = 192;

  public KeysMessage(
      Sender sender, @Nullable CacheRef cache, @Nullable Mode mode, List<byte[]> keys) {
    this(sender, cache, mode, keys, List.of());
  }

  public record Sender(String url, long ring, int keepAliveMillis, long uptimeMillis) {
    static final Sender UNKNOWN = new Sender("", 0, 0, 0);

    private static final int URL = 1 << 3 | Protobuf.BYTES;
    private static final int RING = 2 << 3 | Protobuf.FIXED64;
    private static final int KEEP_ALIVE = 3 << 3 | Protobuf.VARINT;
    private static final int UPTIME = 4 << 3 | Protobuf.VARINT;

    static Sender parse(FieldReader in) throws ProtocolException {
      String url = "";
      long ring = 0;
      int keepAliveMillis = 0;
      long uptimeMillis = 0;
      for (int tag = in.tag(); tag != 0; tag = in.tag()) {
        switch (tag) {
          case URL -> url = in.text();
          case RING -> ring = in.fixed64();
          case KEEP_ALIVE -> keepAliveMillis = in.int32();
          case UPTIME -> uptimeMillis = in.varint();
          default -> in.skip(tag);
        }
      }
      return new Sender(url, ring, keepAliveMillis, uptimeMillis);
    }

    byte[] toBytes() {
      return new FieldWriter(ROOM_FOR_NAMES / 2)
          .text(URL, url)
          .fixed64(RING, ring)
          .uint32(KEEP_ALIVE, keepAliveMillis)
          .uint64(UPTIME, uptimeMillis)
          .toBytes();
    }
  }

  public record CacheRef(String name, String version, String format) {
    private static final int NAME = 1 << 3 | Protobuf.BYTES;
    private static final int VERSION = 2 << 3 | Protobuf.BYTES;
    private static final int FORMAT = 3 << 3 | Protobuf.BYTES;

    public static CacheRef of(CacheId cache) {
      return new CacheRef(cache.name(), cache.version(), cache.format());
    }

    static CacheRef parse(FieldReader in) throws ProtocolException {
      String name = "";
      String version = "";
      String format = "";
      for (int tag = in.tag(); tag != 0; tag = in.tag()) {
        switch (tag) {
          case NAME -> name = in.text();
          case VERSION -> version = in.text();
          case FORMAT -> format = in.text();
          default -> in.skip(tag);
        }
      }
      return new CacheRef(name, version, format);
    }

    byte[] toBytes() {
      return new FieldWriter(ROOM_FOR_NAMES / 2)
          .text(NAME, name)
          .text(VERSION, version)
          .text(FORMAT, format)
          .toBytes();
    }
  }

  /** Refuses a flood of keys before it is built. */
  public static KeysMessage parse(FieldReader in) throws ProtocolException {
    Sender sender = Sender.UNKNOWN;
    CacheRef cache = null;
    Mode mode = null;
    boolean canLoad = false;
    int offer = 0;
    List<byte[]> keys = new ArrayList<>();
    List<String> traces = new ArrayList<>(0);
    for (int tag = in.tag(); tag != 0; tag = in.tag()) {
      switch (tag) {
        case SENDER -> sender = Sender.parse(in.message());
        case CACHE -> cache = CacheRef.parse(in.message());
        case MODE -> {
          int number = in.int32();
          mode = number >= 1 && number <= MODES.size() ? MODES.get(number - 1) : null;
        }
        case CAN_LOAD -> canLoad = in.bool();
        case OFFER -> offer = in.int32();
        case TRACE -> {
          String trace = in.text();
          if (traces.size() < keys.size()) {
            traces.add(trace.length() > Tracer.MAX_PARENT_LENGTH ? "" : trace);
          }
        }
        case KEY -> {
          if (keys.size() == Wire.MAX_KEYS) {
            throw new ProtocolException("a request may have at most " + Wire.MAX_KEYS + " keys");
          }
          keys.add(in.bytes());
        }
        default -> in.skip(tag);
      }
    }
    return new KeysMessage(
        sender,
        cache,
        canLoad && mode == Mode.LOAD
            ? OFFERS.get(offer >= 0 && offer < OFFERS.size() ? offer : 0)
            : mode,
        keys,
        traces.size() == keys.size() ? traces : List.of());
  }

  public byte[] toBytes() {
    int expectedBytes = ROOM_FOR_NAMES;
    for (byte[] key : keys) {
      expectedBytes += key.length + Wire.KEY_OVERHEAD;
    }
    FieldWriter out = new FieldWriter(expectedBytes).bytes(SENDER, sender.toBytes());
    if (cache != null) {
      out.bytes(CACHE, cache.toBytes());
    }
    out.uint32(MODE, mode == null ? 0 : MODES.indexOf(mode.isOffer() ? Mode.LOAD : mode) + 1);
    for (byte[] key : keys) {
      out.bytes(KEY, key);
    }
    out.bool(CAN_LOAD, mode != null && mode.isOffer());
    for (int i = 0; i < traces.size(); i++) {
      out.bytes(TRACE, traces.get(i).getBytes(UTF_8));
    }
    return out.uint32(OFFER, mode != null && mode.isOffer() ? OFFERS.indexOf(mode) : 0).toBytes();
  }
}
