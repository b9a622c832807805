package io.herdless.internal.transport.client;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.herdless.internal.transport.Protobuf;
import java.io.ByteArrayOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.net.ProtocolException;

/** Reads a peer's answers, and reports each sign of life on the way. */
public final class BodyReader {
  private static final int BODY_BUFFER = 512;

  private final InputStream source;
  private final Runnable onProgress;
  private final byte[] buffer;
  private int at;
  private int end;

  /** For a source that has a buffer of its own. */
  public BodyReader(InputStream source, Runnable onProgress) {
    this(source, onProgress, BODY_BUFFER);
  }

  BodyReader(InputStream source, Runnable onProgress, int bufferBytes) {
    this.source = source;
    this.onProgress = onProgress;
    buffer = new byte[bufferBytes];
  }

  public boolean isAtEnd() throws IOException {
    if (at == end) {
      at = 0;
      end = 0;
      end = Math.max(0, read(buffer, 0, buffer.length));
    }
    return at == end;
  }

  /** Whether the next byte has been read from the source already. */
  public boolean hasBuffered() {
    return at < end;
  }

  /** Big-endian. */
  public int readInt() throws IOException {
    int value = 0;
    for (int i = 0; i < Integer.BYTES; i++) {
      value = value << Byte.SIZE | (readByte() & 0xff);
    }
    return value;
  }

  public long readVarint() throws IOException {
    long value = 0;
    for (int i = 0; i < Protobuf.MAX_VARINT_BYTES; i++) {
      byte next = readByte();
      value |= (next & 0x7fL) << (7 * i);
      if (next >= 0) {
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

  /** The caller has checked the length. */
  public byte[] readBytes(int length) throws IOException {
    byte[] bytes = new byte[length];
    readFully(bytes, 0, length);
    return bytes;
  }

  /** A long run goes straight into the array. */
  public void readFully(byte[] into, int offset, int length) throws IOException {
    for (int filled = 0; filled < length; ) {
      int count = length - filled;
      if (at == end && count >= buffer.length) {
        count = read(into, offset + filled, count);
        if (count < 0) {
          throw new EOFException();
        }
      } else {
        count = Math.min(count, buffered());
        System.arraycopy(buffer, at, into, offset + filled, count);
        at += count;
      }
      filled += count;
    }
  }

  public void skip(long length) throws IOException {
    for (long left = length; left > 0; ) {
      int count = (int) Math.min(left, buffered());
      at += count;
      left -= count;
    }
  }

  /** Reads to the end of the body, or to the limit if that comes first. */
  public byte[] readAtMost(int limit) throws IOException {
    ByteArrayOutputStream all = new ByteArrayOutputStream();
    while (all.size() < limit && !isAtEnd()) {
      int count = Math.min(limit - all.size(), end - at);
      all.write(buffer, at, count);
      at += count;
    }
    return all.toByteArray();
  }

  /** Reads the explanation that comes with an error. */
  public String readText() throws IOException {
    return new String(readAtMost(4096), UTF_8).strip();
  }

  private byte readByte() throws IOException {
    if (at == end && isAtEnd()) {
      throw new EOFException();
    }
    return buffer[at++];
  }

  /** Waits until there is at least one. */
  private int buffered() throws IOException {
    if (isAtEnd()) {
      throw new EOFException();
    }
    return end - at;
  }

  private int read(byte[] into, int offset, int length) throws IOException {
    int count = source.read(into, offset, length);
    onProgress.run();
    return count;
  }
}
