package io.herdless.internal.transport.client;

import io.herdless.internal.runtime.BriefWait;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.Socket;
import java.time.Duration;
import java.util.concurrent.locks.ReentrantLock;
import javax.net.ssl.SSLSocket;
import okhttp3.Call;

/**
 * A connection that has been upgraded from HTTP. OkHttp has made and verified it, and from then on
 * its socket is used directly. One thread may read, and any may write.
 */
public final class Tunnel {
  private static final int READ_BUFFER = 8 << 10;

  /** Long enough for a hit from the same host or rack, and no longer. */
  private final BriefWait forAnswer = new BriefWait(Integer.MAX_VALUE, Duration.ofNanos(200_000));

  private final BriefWait.Awaited hasInput = this::hasInput;
  private final Call call;
  private final okio.Socket lease;
  private final InputStream in;
  private final OutputStream out;
  private final boolean secure;
  private final BodyReader reader;
  private final ReentrantLock writing = new ReentrantLock();
  private volatile boolean progressed;

  Tunnel(Call call, okio.Socket lease, Socket socket) throws IOException {
    this.call = call;
    this.lease = lease;
    in = socket.getInputStream();
    out = socket.getOutputStream();
    secure = socket instanceof SSLSocket;
    reader = new BodyReader(in, () -> progressed = true, READ_BUFFER);
  }

  public BodyReader reader() {
    return reader;
  }

  public void write(byte[] message) throws IOException {
    writing.lock();
    try {
      out.write(message);
    } finally {
      writing.unlock();
    }
  }

  /** Polls for a moment, so that the read which follows need not sleep. */
  public void expectQuickAnswer() {
    // A TLS socket cannot tell whether bytes have arrived.
    if (!secure) {
      forAnswer.until(hasInput);
    }
  }

  /** Whether any byte has been read since this was last asked. */
  public boolean hasProgressed() {
    boolean any = progressed;
    if (any) {
      progressed = false;
    }
    return any;
  }

  /** Ends any read or write under way, and has the pool forget the connection. */
  public void close() {
    call.cancel();
    Closeable source = lease.getSource();
    try (source) {
      lease.getSink().close();
    } catch (IOException alreadyCancelled) {
      // There was nothing to flush.
    }
  }

  private boolean hasInput() {
    try {
      return in.available() > 0;
    } catch (IOException e) {
      // The read will report it.
      return true;
    }
  }
}
