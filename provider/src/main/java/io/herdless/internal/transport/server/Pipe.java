package io.herdless.internal.transport.server;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.SocketChannel;

/** A socket that never blocks, in plain text. One thread uses it at a time. */
class Pipe {
  final SocketChannel socket;

  Pipe(SocketChannel socket) {
    this.socket = socket;
  }

  /** The room that a read needs. */
  int leastRoom() {
    return 1;
  }

  /** Takes what has arrived, and tells whether the peer may still send more. */
  boolean read(ByteBuffer into) throws IOException {
    return socket.read(into) >= 0;
  }

  /** Whether another read would find bytes that a selector does not know of. */
  boolean hasBuffered() {
    return false;
  }

  /** Takes as many bytes as the network has room for. */
  void write(ByteBuffer from) throws IOException {
    socket.write(from);
  }

  void write(ByteBuffer first, ByteBuffer second) throws IOException {
    socket.write(new ByteBuffer[] {first, second});
  }

  /** Whether all that it has taken has gone. If not, any write sends more of it. */
  boolean isFlushed() {
    return true;
  }
}
