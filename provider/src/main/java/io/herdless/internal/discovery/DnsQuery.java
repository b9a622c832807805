package io.herdless.internal.discovery;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.net.InetAddress;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalInt;
import java.util.StringJoiner;

/**
 * One question, and the reading of its answer, in the wire format of RFC 1035.
 *
 * @param name in ASCII, with no final dot
 */
record DnsQuery(int id, String name, RecordType type) {
  static final int LONGEST_NAME = 253;

  private static final int HEADER_BYTES = 12;
  private static final int RESPONSE = 0x8000;
  private static final int AUTHORITATIVE = 0x0400;
  private static final int TRUNCATED = 0x0200;
  private static final int RECURSION_DESIRED = 0x0100;
  private static final int RECURSION_AVAILABLE = 0x0080;
  private static final int NO_SUCH_NAME = 3;
  private static final int INTERNET = 1;
  private static final int POINTER = 0xC0;

  enum RecordType {
    A(1),
    AAAA(28),
    SRV(33);

    private final int code;

    RecordType(int code) {
      this.code = code;
    }
  }

  /** An address, or a service's host and port. */
  record Target(String host, OptionalInt port) {}

  byte[] encode() {
    ByteBuffer out = ByteBuffer.allocate(HEADER_BYTES + name.length() + 6);
    out.putChar((char) id).putChar((char) RECURSION_DESIRED).putChar((char) 1);
    out.position(HEADER_BYTES);
    for (String label : name.split("\\.", -1)) {
      out.put((byte) label.length()).put(label.getBytes(ISO_8859_1));
    }
    return out.put((byte) 0).putChar((char) type.code).putChar((char) INTERNET).array();
  }

  boolean isAnsweredBy(byte[] message) {
    return message.length >= HEADER_BYTES
        && ByteBuffer.wrap(message).getChar() == id
        && (flags(message) & RESPONSE) != 0;
  }

  static boolean isTruncated(byte[] answer) {
    return (flags(answer) & TRUNCATED) != 0;
  }

  /**
   * Returns every record of the type asked for, which is none only if the server says so.
   *
   * @throws IOException if the answer is an error, or may not be whole
   */
  List<Target> decode(byte[] answer) throws IOException {
    if (!isAnsweredBy(answer)) {
      throw new IOException("the answer is for another query");
    } else if (isTruncated(answer)) {
      throw new IOException("the answer is truncated");
    }
    int code = flags(answer) & 0xF;
    if (code != 0 && code != NO_SUCH_NAME) {
      throw new IOException(
          switch (code) {
            case 2 -> "the server failed (SERVFAIL)";
            case 5 -> "the server refused (REFUSED)";
            default -> "the server gave error code " + code;
          });
    }
    List<Target> targets;
    try {
      targets = records(ByteBuffer.wrap(answer));
    } catch (BufferUnderflowException | IllegalArgumentException e) {
      throw new IOException("the answer is malformed", e);
    }
    boolean referral = code == 0 && (flags(answer) & (AUTHORITATIVE | RECURSION_AVAILABLE)) == 0;
    if (targets.isEmpty() && referral) {
      throw new IOException("the server neither has the name nor looks it up");
    }
    return targets;
  }

  private List<Target> records(ByteBuffer in) throws IOException {
    int questions = in.getChar(4);
    int answers = in.getChar(6);
    in.position(HEADER_BYTES);
    if (questions != 1
        || !readName(in).equalsIgnoreCase(name)
        || in.getChar() != type.code
        || in.getChar() != INTERNET) {
      throw new IOException("the answer is for another question");
    }
    List<Target> targets = new ArrayList<>();
    for (int i = 0; i < answers; i++) {
      // The owner is the name or, after CNAME records, what it stands for.
      readName(in);
      boolean wanted = in.getChar() == type.code;
      in.position(in.position() + 6); // The class and the time to live.
      int end = in.getChar() + in.position();
      ByteBuffer data = in.duplicate().limit(end);
      in.position(end);
      if (wanted) {
        Target target = type == RecordType.SRV ? service(data) : address(data);
        // An SRV record with the root as its target says that there is no such service.
        if (!target.host().isEmpty()) {
          targets.add(target);
        }
      }
    }
    return targets;
  }

  private Target address(ByteBuffer data) throws IOException {
    if (data.remaining() != (type == RecordType.A ? 4 : 16)) {
      throw new IllegalArgumentException("an address of " + data.remaining() + " bytes");
    }
    byte[] address = new byte[data.remaining()];
    data.get(address);
    return new Target(InetAddress.getByAddress(address).getHostAddress(), OptionalInt.empty());
  }

  private static Target service(ByteBuffer data) {
    data.position(data.position() + 4); // The priority and the weight.
    int port = data.getChar();
    return new Target(readName(data), OptionalInt.of(port));
  }

  private static String readName(ByteBuffer in) {
    StringJoiner labels = new StringJoiner(".");
    ByteBuffer at = in;
    for (int steps = 0; steps < LONGEST_NAME && labels.length() <= LONGEST_NAME; steps++) {
      int length = at.get() & 0xFF;
      if (length == 0) {
        return labels.toString();
      } else if (length >= POINTER) {
        int offset = ((length - POINTER) << 8) | (at.get() & 0xFF);
        at = in.duplicate().clear().position(offset);
      } else {
        byte[] label = new byte[length];
        at.get(label);
        labels.add(new String(label, ISO_8859_1));
      }
    }
    throw new IllegalArgumentException("a name that is too long or points at itself");
  }

  private static int flags(byte[] message) {
    return ByteBuffer.wrap(message).getChar(2);
  }
}
