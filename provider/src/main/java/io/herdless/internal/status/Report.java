package io.herdless.internal.status;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.herdless.internal.stats.Activity.Keyed;
import io.herdless.internal.transport.Protobuf;
import io.herdless.internal.transport.v1.FieldReader;
import io.herdless.internal.transport.v1.FieldWriter;
import java.net.ProtocolException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * The {@code Report} of {@code peer.proto}: one node's part of any node's status page.
 *
 * @param certificateExpiry in seconds since 1970, or 0
 */
record Report(String release, long uptimeMillis, long certificateExpiry, List<CacheReport> caches) {
  private static final int USUAL_BYTES = 256;

  /**
   * One cache.
   *
   * @param totals gets, misses and loads since the cache was made
   * @param rates the same in each 1,000 seconds, at the pace of the last minute
   * @param history the same for each step of {@link Reporter}, the newest first
   */
  record CacheReport(
      String name,
      String version,
      List<Long> totals,
      List<Long> rates,
      List<Long> history,
      List<Long> loadTimes,
      List<Long> fetchTimes,
      long sampledGets,
      List<Keyed> hotKeys,
      List<Keyed> running) {
    byte[] toBytes() {
      FieldWriter out =
          new FieldWriter(USUAL_BYTES)
              .text(bytes(1), name)
              .text(bytes(2), version)
              .packed(bytes(3), totals)
              .packed(bytes(4), rates)
              .packed(bytes(5), history)
              .packed(bytes(6), loadTimes)
              .packed(bytes(7), fetchTimes)
              .uint64(number(8), sampledGets);
      hotKeys.forEach(key -> out.bytes(bytes(9), encode(key)));
      running.forEach(key -> out.bytes(bytes(10), encode(key)));
      return out.toBytes();
    }
  }

  byte[] toBytes() {
    FieldWriter out =
        new FieldWriter(USUAL_BYTES)
            .text(bytes(1), release)
            .uint64(number(2), uptimeMillis)
            .uint64(number(3), certificateExpiry);
    caches.forEach(cache -> out.bytes(bytes(4), cache.toBytes()));
    return out.toBytes();
  }

  static Report parse(byte[] message) throws ProtocolException {
    Fields report = Fields.of(new FieldReader(message));
    List<CacheReport> caches = new ArrayList<>();
    for (Fields cache : report.messages(4)) {
      caches.add(
          new CacheReport(
              cache.text(1),
              cache.text(2),
              cache.packed(3),
              cache.packed(4),
              cache.packed(5),
              cache.packed(6),
              cache.packed(7),
              cache.number(8),
              keys(cache.messages(9)),
              keys(cache.messages(10))));
    }
    return new Report(report.text(1), report.number(2), report.number(3), caches);
  }

  private static List<Keyed> keys(List<Fields> messages) {
    return messages.stream().map(key -> new Keyed(key.text(1), key.number(2))).toList();
  }

  private static byte[] encode(Keyed key) {
    return new FieldWriter(USUAL_BYTES)
        .text(bytes(1), key.key())
        .uint64(number(2), key.amount())
        .toBytes();
  }

  private static int bytes(int field) {
    return field << 3 | Protobuf.BYTES;
  }

  private static int number(int field) {
    return field << 3 | Protobuf.VARINT;
  }

  /** A message's fields, by number. */
  private record Fields(Map<Integer, Long> numbers, Map<Integer, List<byte[]>> strings) {
    static Fields of(FieldReader in) throws ProtocolException {
      Fields fields = new Fields(new HashMap<>(), new HashMap<>());
      for (int tag = in.tag(); tag != 0; tag = in.tag()) {
        switch (tag & 7) {
          case Protobuf.VARINT -> fields.numbers.put(tag >>> 3, Math.max(0, in.varint()));
          case Protobuf.BYTES ->
              fields.strings.computeIfAbsent(tag >>> 3, first -> new ArrayList<>()).add(in.bytes());
          default -> in.skip(tag);
        }
      }
      return fields;
    }

    long number(int field) {
      return numbers.getOrDefault(field, 0L);
    }

    String text(int field) {
      return all(field).stream().map(bytes -> new String(bytes, UTF_8)).findFirst().orElse("");
    }

    List<Long> packed(int field) throws ProtocolException {
      List<Long> values = new ArrayList<>();
      for (byte[] run : all(field)) {
        for (FieldReader in = new FieldReader(run); !in.isAtEnd(); ) {
          values.add(Math.max(0, in.varint()));
        }
      }
      return values;
    }

    List<Fields> messages(int field) throws ProtocolException {
      List<Fields> messages = new ArrayList<>();
      for (byte[] message : all(field)) {
        messages.add(of(new FieldReader(message)));
      }
      return messages;
    }

    private List<byte[]> all(int field) {
      return strings.getOrDefault(field, List.of());
    }
  }
}
