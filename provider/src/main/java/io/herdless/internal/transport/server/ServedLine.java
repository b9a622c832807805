package io.herdless.internal.transport.server;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.Objects.requireNonNull;

import io.herdless.internal.transport.Framing;
import io.herdless.internal.transport.TransportOptions;
import java.io.IOException;
import java.net.ProtocolException;
import java.nio.ByteBuffer;
import java.nio.channels.SelectionKey;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/**
 * The server's end of a line: one connection on which a peer has any number of requests open.
 *
 * <p>It always reads, so a peer that is blocked in a write can never be what keeps its answers
 * unread. What bounds its memory is the weight of the open requests, and that answers which find no
 * room wait and take turns.
 *
 * <p>Its loop does the work, except that the thread which ends a request's last load writes the
 * answer itself if the lock is free. That spares the loop a wake-up.
 */
final class ServedLine {
  /** What the server keeps of the HTTP connection that it was. */
  interface Admission {
    /** Whether the secret that opened it is still accepted. */
    boolean holds();

    void ended(@Nullable Throwable cause);
  }

  private static final int FIRST_INPUT = 2 << 10;
  private static final byte[] SWITCHING =
      ("HTTP/1.1 101 Switching Protocols\r\nconnection: upgrade\r\nupgrade: "
              + Framing.PROTOCOL
              + "\r\n\r\n")
          .getBytes(ISO_8859_1);

  final LineLoop loop;

  private final Pipe pipe;
  private final LineService service;
  private final Admission admission;
  private final TransportOptions options;
  private final ReentrantLock lock = new ReentrantLock();
  private final LineOutput output;
  private final Queue<LineAnswer> waitingForRoom = new ArrayDeque<>();

  private @Nullable SelectionKey key;
  private ByteBuffer input = ByteBuffer.allocate(FIRST_INPUT);
  private long readAt = System.nanoTime();
  private int openWeight;
  private boolean wantsToWrite;
  private boolean closing;
  private boolean closed;

  ServedLine(
      LineLoop loop,
      Pipe pipe,
      LineService service,
      Admission admission,
      TransportOptions options) {
    this.loop = loop;
    this.pipe = pipe;
    this.service = service;
    this.admission = admission;
    this.options = options;
    output = new LineOutput(pipe);
  }

  /** Agrees to the upgrade. The peer sends nothing before that, so no byte is lost in the move. */
  void start() {
    loop.execute(() -> run(null, this::open));
  }

  void closeWhenIdle() {
    loop.execute(() -> run(null, () -> closing = true));
  }

  void onReady() {
    lock.lock();
    try {
      if (!closed) {
        read();
        send(true);
      }
    } catch (IOException | RuntimeException | Error e) {
      close(e);
    } finally {
      lock.unlock();
    }
  }

  /** Runs a task on the loop, unless the answer that it is for is over. */
  void run(@Nullable LineAnswer answer, Runnable task) {
    lock.lock();
    runAndUnlock(answer, task, true);
  }

  /** Runs a task on any thread, and tells whether the line was free for that. */
  boolean tryRun(LineAnswer answer, Runnable task) {
    if (lock.isHeldByCurrentThread() || !lock.tryLock()) {
      return false;
    }
    runAndUnlock(answer, task, false);
    return true;
  }

  void queue(LineAnswer answer) {
    waitingForRoom.add(answer);
  }

  void ended(int weight) {
    openWeight -= weight;
  }

  void close() {
    lock.lock();
    try {
      close(null);
    } finally {
      lock.unlock();
    }
  }

  private void runAndUnlock(@Nullable LineAnswer answer, Runnable task, boolean onLoop) {
    try {
      if (!closed && (answer == null || !answer.isOver())) {
        task.run();
        send(onLoop);
      }
    } catch (IOException | RuntimeException | Error e) {
      close(e);
    } finally {
      lock.unlock();
    }
  }

  private void open() {
    try {
      key = loop.watch(pipe.socket, this);
    } catch (IOException e) {
      close(e);
      return;
    }
    output.add(SWITCHING, 0, SWITCHING.length);
    closeIfStalled();
  }

  private void read() throws IOException {
    do {
      if (input.remaining() < pipe.leastRoom()) {
        input = ByteBuffer.allocate(2 * input.position() + pipe.leastRoom()).put(input.flip());
      }
      int before = input.position();
      if (!pipe.read(input) || !admission.holds()) {
        close(null);
        return;
      }
      if (input.position() > before) {
        readAt = System.nanoTime();
        serveWholeRequests();
      }
    } while (pipe.hasBuffered());
  }

  private void serveWholeRequests() throws ProtocolException {
    int at = 0;
    int end = input.position();
    while (end - at >= Framing.REQUEST_HEAD) {
      int length = input.getInt(at + Integer.BYTES);
      if (length < 0 || length > Framing.MAX_REQUEST) {
        throw new ProtocolException(
            "a request on a line may have at most " + Framing.MAX_REQUEST + " bytes");
      }
      if (end - at - Framing.REQUEST_HEAD < length) {
        break;
      }
      int weight = Framing.weight(length);
      openWeight += weight;
      if (openWeight > Framing.MAX_OPEN_WEIGHT) {
        throw new ProtocolException("it has too many requests open");
      }
      LineAnswer answer = new LineAnswer(this, output, input.getInt(at), weight);
      service.serve(input.array(), at + Framing.REQUEST_HEAD, length, answer);
      at += Framing.REQUEST_HEAD + length;
    }
    System.arraycopy(input.array(), at, input.array(), 0, end - at);
    input.position(end - at);
  }

  /** On the loop, also gives each waiting answer one turn, and then lets new requests in. */
  private void send(boolean onLoop) throws IOException {
    if (closed) {
      return;
    }
    boolean flushed = output.flush();
    for (int turns = onLoop ? waitingForRoom.size() : 0; turns > 0 && flushed; turns--) {
      waitingForRoom.remove().resume();
      flushed = output.flush();
    }
    boolean more = !flushed || !waitingForRoom.isEmpty();
    if (closing && !more && openWeight == 0) {
      close(null);
    } else if (more != wantsToWrite) {
      wantsToWrite = more;
      requireNonNull(key).interestOps(SelectionKey.OP_READ | (more ? SelectionKey.OP_WRITE : 0));
      wakeLoop();
    }
  }

  private void closeIfStalled() {
    long now = System.nanoTime();
    long stall = options.stallTimeout().toNanos();
    long quiet = Math.min(now - readAt, now - output.movedAt());
    if ((wantsToWrite && now - output.movedAt() > stall)
        || (input.position() > 0 && now - readAt > stall)
        || (openWeight == 0 && quiet > options.serverIdleTimeout().toNanos())) {
      close(null);
      return;
    }
    output.trim();
    var unused = loop.after(options.peerTimeout().toNanos(), () -> run(null, this::closeIfStalled));
  }

  private void close(@Nullable Throwable cause) {
    if (closed) {
      return;
    }
    closed = true;
    waitingForRoom.clear();
    try {
      pipe.socket.close();
    } catch (IOException e) {
      // It is closed all the same.
    }
    wakeLoop();
    admission.ended(cause);
  }

  /** A selector acts on a change of interest, or a close, only when it next selects. */
  private void wakeLoop() {
    if (!loop.isThisThread()) {
      loop.execute(() -> {});
    }
  }
}
