package io.herdless.internal.transport.server;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.SocketChannel;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLEngineResult;
import javax.net.ssl.SSLException;

/** Carries on a TLS session whose handshake is over. */
final class TlsPipe extends Pipe {
  private static final int RECORDS_PER_WRITE = 4;
  private static final ByteBuffer NOTHING = ByteBuffer.allocate(0);

  private final SSLEngine engine;
  private final int recordBytes;

  // Both are left ready to be filled.
  private final ByteBuffer received;
  private final ByteBuffer unsent;

  private boolean buffered;

  TlsPipe(SocketChannel socket, SSLEngine engine) {
    super(socket);
    this.engine = engine;
    recordBytes = engine.getSession().getPacketBufferSize();
    received = ByteBuffer.allocate(recordBytes);
    unsent = ByteBuffer.allocate(RECORDS_PER_WRITE * recordBytes);
  }

  @Override
  int leastRoom() {
    return recordBytes;
  }

  @Override
  boolean read(ByteBuffer into) throws IOException {
    if (!buffered && !super.read(received)) {
      return false;
    }
    SSLEngineResult result = engine.unwrap(received.flip(), into);
    SSLEngineResult.Status status = result.getStatus();
    buffered = status == SSLEngineResult.Status.OK && received.hasRemaining();
    received.compact();
    runTasks();
    if (status == SSLEngineResult.Status.BUFFER_OVERFLOW
        || (!buffered && !received.hasRemaining())) {
      throw new SSLException("a record is too long");
    } else if (buffered && result.bytesConsumed() == 0) {
      throw new SSLException("the session gives no more data");
    }
    return status != SSLEngineResult.Status.CLOSED;
  }

  @Override
  boolean hasBuffered() {
    return buffered;
  }

  @Override
  void write(ByteBuffer from) throws IOException {
    write(NOTHING, from);
  }

  @Override
  void write(ByteBuffer first, ByteBuffer second) throws IOException {
    ByteBuffer[] both = {first, second};
    do {
      while (second.hasRemaining() && unsent.remaining() >= recordBytes) {
        // A change of keys needs no answer. A second handshake would, and no node starts one.
        if (engine.wrap(both, unsent).bytesProduced() == 0) {
          throw new SSLException("the session takes no more data");
        }
        runTasks();
      }
      super.write(unsent.flip());
      unsent.compact();
    } while (second.hasRemaining() && isFlushed());
  }

  @Override
  boolean isFlushed() {
    return unsent.position() == 0;
  }

  private void runTasks() {
    for (Runnable task; (task = engine.getDelegatedTask()) != null; ) {
      task.run();
    }
  }
}
