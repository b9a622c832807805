package io.herdless.internal.transport.client;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.herdless.internal.transport.Protobuf;
import java.io.EOFException;
import java.io.IOException;
import java.net.ProtocolException;
import okio.BufferedSource;

/** Reads the body of a peer's answer, and reports each sign of life on the way. */
public final class BodyReader {
  private static final int SKIP_STEP = 64 << 10;

  private final BufferedSource source;
  private final Runnable onProgress;

  public BodyReader(BufferedSource source, Runnable onProgress) {
    this.source = source;
    this.onProgress = onProgress;
  }

  public boolean isAtEnd() throws IOException {
    return source.exhausted();
  }

  public long readVarint() throws IOException {
    long value = 0;
    for (int i = 0; i < Protobuf.MAX_VARINT_BYTES; i++) {
      byte next = source.readByte();
      value |= (next & 0x7fL) << (7 * i);
      if (next >= 0) {
        onProgress.run();
        return value;
      }
    }
    throw new ProtocolException("it sent a malformed number");
  }

  public int readLength() throws IOException {
    long length = readVarint();
    if (length < 0 || length > Integer.MAX_VALUE) {
      throw new ProtocolException("it sent a length of " + Long.toUnsignedString(length));
    }
    return (int) length;
  }

  /** Reads straight into the array that is returned. The caller has checked the length. */
  public byte[] readBytes(int length) throws IOException {
    byte[] bytes = new byte[length];
    for (int filled = 0; filled < length; ) {
      int count = source.read(bytes, filled, length - filled);
      if (count < 0) {
        throw new EOFException();
      }
      filled += count;
      onProgress.run();
    }
    return bytes;
  }

  public void skip(long length) throws IOException {
    for (long left = length; left > 0; left -= SKIP_STEP) {
      source.skip(Math.min(left, SKIP_STEP));
      onProgress.run();
    }
  }

  /** Reads to the end of the body, or to the limit if that comes first. */
  public byte[] readAtMost(int limit) throws IOException {
    source.request(limit);
    return source.readByteArray(Math.min(limit, source.getBuffer().size()));
  }

  /** Reads the explanation that comes with an error. */
  public String readText() throws IOException {
    return new String(readAtMost(4096), UTF_8).strip();
  }
}
