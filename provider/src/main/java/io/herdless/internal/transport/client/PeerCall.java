package io.herdless.internal.transport.client;

import static java.util.Objects.requireNonNull;

import io.herdless.internal.Text;
import io.herdless.internal.transport.Protobuf;
import java.io.EOFException;
import java.io.IOException;
import java.net.Socket;
import java.time.Duration;
import javax.net.ssl.SSLException;
import okhttp3.Call;
import okhttp3.MediaType;
import okhttp3.Request;
import okhttp3.RequestBody;
import okhttp3.Response;
import okio.BufferedSink;
import okio.BufferedSource;
import okio.Okio;
import org.jspecify.annotations.Nullable;

/**
 * One request to a peer, which is cut off when the peer stays silent for too long.
 *
 * <p>It is sent a second time, on a new connection, if the first try breaks or a pooled connection
 * gives no sign of life in half the time. So a connection that went stale in the pool is not taken
 * for a dead peer. Every request in both protocols is safe to repeat.
 */
public final class PeerCall implements Watched, AutoCloseable {
  private static final MediaType PROTOBUF = MediaType.get(Protobuf.MEDIA_TYPE);
  private static final int WRITE_STEP = 64 << 10;

  /** An unwanted rest of an answer up to this length is read, to keep its connection. */
  private static final int WORTH_READING = 8 << 10;

  private final PeerConnections connections;
  private final Duration timeout;

  /** Run when half the timeout has passed in silence, in place of suspecting the connection. */
  private final @Nullable Runnable onQuiet;

  private volatile @Nullable Call call;
  private volatile @Nullable Thread borrowed;
  private volatile boolean progressed;
  private volatile boolean suspect;
  private volatile boolean expired;
  private volatile long silentNanos;
  private boolean retried;

  private @Nullable Socket socket;
  private @Nullable Response response;

  public PeerCall(PeerConnections connections, Duration timeout, @Nullable Runnable onQuiet) {
    this.connections = connections;
    this.timeout = timeout;
    this.onQuiet = onQuiet;
  }

  /** Sends a GET, or a POST if there is a body, and returns the answer's head. One try. */
  public Response send(Request.Builder request, byte @Nullable [] body) throws IOException {
    closeResponse();
    if (body != null) {
      request.post(new Body(body));
    }
    suspect = !retried && onQuiet == null;
    Call next = connections.newCall(request.tag(PeerCall.class, this));
    call = next;
    connections.watch(this);
    if (expired) {
      next.cancel();
    }
    Response head = next.execute();
    response = head;
    suspect = false;
    progress();
    return head;
  }

  /** As {@link #send}, with the second try. What it throws explains itself. */
  public Response sendReliably(Request.Builder request, byte @Nullable [] body) throws IOException {
    while (true) {
      try {
        return send(request, body);
      } catch (IOException e) {
        if (!prepareRetry()) {
          throw new IOException(explain(e), e);
        }
      }
    }
  }

  public BodyReader reader(Response head) {
    return new BodyReader(head.body().byteStream(), this::progress);
  }

  /** After a failure, tells whether a try is left, and if so clears the pool for it. */
  public boolean prepareRetry() {
    if (retried || expired || connections.isClosed()) {
      return false;
    }
    retried = true;
    closeResponse();
    connections.closeIdle();
    return true;
  }

  /** Makes this the second try of a request that has failed on a line, after so long a silence. */
  public void takeOver(Duration silence) {
    silentNanos = silence.toNanos();
    var unused = prepareRetry();
  }

  /** Asks that the connection speak another protocol, and returns null if the answer is no. */
  public @Nullable Tunnel upgrade(Request.Builder request, String protocol) throws IOException {
    Response head =
        sendReliably(request.header("Connection", "upgrade").header("Upgrade", protocol), null);
    okio.Socket lease = head.socket();
    if (lease == null) {
      return null;
    }
    response = null;
    try {
      return new Tunnel(requireNonNull(call), lease, requireNonNull(socket));
    } catch (IOException e) {
      cancel();
      throw e;
    }
  }

  /** Says why the request failed, as a clause about the peer. */
  public String explain(IOException failure) {
    if (expired) {
      return silentFor(timeout);
    }
    if (failure instanceof SSLException) {
      return "TLS with it failed, so check the certificates: " + failure.getMessage();
    }
    return failure instanceof EOFException ? "its answer broke off" : failure.toString();
  }

  public static String silentFor(Duration timeout) {
    return "it was silent for " + Text.of(timeout);
  }

  /**
   * Names the caller's thread that is blocked in this request, whose interrupt must end the wait.
   */
  public void setBorrowed(@Nullable Thread thread) {
    borrowed = thread;
  }

  public void progress() {
    progressed = true;
  }

  /** A connection made for this request cannot be stale. */
  void connecting() {
    suspect = false;
  }

  void acquired(Socket connection) {
    socket = connection;
  }

  @Override
  public void abort() {
    expired = true;
    cancel();
  }

  @Override
  public void tick(Duration tick) {
    silentNanos = progressed ? 0 : silentNanos + tick.toNanos();
    progressed = false;
    Thread caller = borrowed;
    if (silentNanos > timeout.toNanos()) {
      abort();
    } else if (caller != null && caller.isInterrupted()) {
      cancel();
    } else if (silentNanos > timeout.toNanos() / 2) {
      if (onQuiet != null) {
        onQuiet.run();
      } else if (suspect) {
        suspect = false;
        cancel();
      }
    }
  }

  /** Gives the connection back to the pool if the answer was read to its end. */
  @Override
  public void close() {
    closeResponse();
    connections.unwatch(this);
  }

  /** Drops the connection, where closing would wait for the rest of the answer. */
  public void cancel() {
    Call current = call;
    if (current != null) {
      current.cancel();
    }
  }

  /** Closing an unread body would start Okio's JVM-wide timeout thread, which outlives the node. */
  private void closeResponse() {
    Response open = response;
    response = null;
    if (open == null) {
      return;
    }
    try {
      BufferedSource rest = open.body().source();
      if (rest.request(WORTH_READING)) {
        cancel();
        rest.readAll(Okio.blackhole());
      }
      open.close();
    } catch (IOException e) {
      // The failed read has closed the connection.
    }
  }

  private final class Body extends RequestBody {
    private final byte[] bytes;

    Body(byte[] bytes) {
      this.bytes = bytes;
    }

    @Override
    public MediaType contentType() {
      return PROTOBUF;
    }

    @Override
    public long contentLength() {
      return bytes.length;
    }

    /** Keeps OkHttp from sending it again unasked. */
    @Override
    public boolean isOneShot() {
      return true;
    }

    @Override
    public void writeTo(BufferedSink sink) throws IOException {
      for (int sent = 0; sent < bytes.length; sent += WRITE_STEP) {
        if (sent > 0) {
          progress();
        }
        sink.write(bytes, sent, Math.min(WRITE_STEP, bytes.length - sent));
      }
    }
  }
}
