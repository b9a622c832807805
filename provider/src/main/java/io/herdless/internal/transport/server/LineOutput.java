package io.herdless.internal.transport.server;

import io.herdless.internal.transport.Framing;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;

/** The bytes that a line has yet to send. One thread uses it at a time. */
final class LineOutput {
  private static final int FIRST_BYTES = 2 << 10;
  private static final int MAX_FRAME_HEAD = Integer.BYTES + 5;

  private final Pipe pipe;
  private byte[] bytes = new byte[FIRST_BYTES];
  private int size;
  private long movedAt = System.nanoTime();

  LineOutput(Pipe pipe) {
    this.pipe = pipe;
  }

  /** Adds a request's number, and a frame behind its length. */
  void addFrame(int request, byte[] frame) {
    reserve(MAX_FRAME_HEAD);
    for (int shift = Integer.SIZE - Byte.SIZE; shift >= 0; shift -= Byte.SIZE) {
      bytes[size++] = (byte) (request >>> shift);
    }
    int rest = frame.length;
    for (; rest >>> 7 != 0; rest >>>= 7) {
      bytes[size++] = (byte) (rest | 0x80);
    }
    bytes[size++] = (byte) rest;
    add(frame, 0, frame.length);
  }

  void add(byte[] more, int offset, int length) {
    reserve(length);
    System.arraycopy(more, offset, bytes, size, length);
    size += length;
  }

  /** With nothing else to send, sends from the value's own array, and copies only what is left. */
  void sendSlice(int request, byte[] value, int offset, int length) throws IOException {
    ByteBuffer number = ByteBuffer.allocate(Integer.BYTES).putInt(0, request);
    ByteBuffer slice = ByteBuffer.wrap(value, offset, length);
    pipe.write(number, slice);
    movedAt = System.nanoTime();
    add(number.array(), number.position(), number.remaining());
    add(value, slice.position(), slice.remaining());
  }

  /** Sends what the network has room for, and tells whether that was all. */
  boolean flush() throws IOException {
    if (isEmpty()) {
      return true;
    }
    ByteBuffer unsent = ByteBuffer.wrap(bytes, 0, size);
    pipe.write(unsent);
    if (unsent.position() > 0) {
      movedAt = System.nanoTime();
      size = unsent.remaining();
      System.arraycopy(bytes, unsent.position(), bytes, 0, size);
    }
    return isEmpty();
  }

  boolean hasRoom() {
    return size < Framing.LARGE;
  }

  boolean isEmpty() {
    return size == 0 && pipe.isFlushed();
  }

  /** When the network last took a byte, as a {@link System#nanoTime} value. */
  long movedAt() {
    return movedAt;
  }

  /** Gives back the memory that a burst has left. */
  void trim() {
    if (size == 0 && bytes.length > FIRST_BYTES) {
      bytes = new byte[FIRST_BYTES];
    }
  }

  private void reserve(int more) {
    if (more > bytes.length - size) {
      bytes = Arrays.copyOf(bytes, Math.max(size + more, 2 * size));
    }
  }
}
