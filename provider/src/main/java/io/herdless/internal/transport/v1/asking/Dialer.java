package io.herdless.internal.transport.v1.asking;

import io.herdless.internal.transport.Framing;
import io.herdless.internal.transport.Tls;
import io.herdless.internal.transport.client.Endpoint;
import io.herdless.internal.transport.client.PeerCall;
import io.herdless.internal.transport.client.PeerConnections;
import io.herdless.internal.transport.client.Tunnel;
import io.herdless.internal.transport.v1.Wire;
import java.io.IOException;
import java.time.Duration;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Keeps a line to one peer, if it will have one. A line is opened in the background, and no request
 * waits for it: until it is there, and where a proxy or an older release declines, they go by HTTP.
 */
final class Dialer {
  private static final Duration PAUSE_AFTER_FAILURE = Duration.ofMillis(500);
  private static final Duration PAUSE_AFTER_REFUSAL = Duration.ofSeconds(30);

  /** A line, and the credentials that it was opened with. */
  private record Dialled(Line line, @Nullable String secret, Tls.@Nullable Material material) {}

  private final Endpoint endpoint;
  private final Function<Tunnel, Line> lines;
  private final AtomicBoolean dialling = new AtomicBoolean();
  private volatile @Nullable Dialled current;
  private volatile long notBefore = System.nanoTime();

  Dialer(Endpoint endpoint, Function<Tunnel, Line> lines) {
    this.endpoint = endpoint;
    this.lines = lines;
  }

  /** The line, if there is one now. */
  @Nullable Line line() {
    Dialled known = current;
    if (known != null && !known.line.isRetired()) {
      if (Objects.equals(known.secret, endpoint.options().keyring().header())
          && Objects.equals(known.material, material())) {
        return known.line;
      }
      known.line.retire();
    }
    if (System.nanoTime() - notBefore >= 0
        && dialling.compareAndSet(false, true)
        && !endpoint.inBackground(this::dial)) {
      dialling.set(false);
    }
    return null;
  }

  /** Opens a line on this thread, unless there is one or another thread is at it. */
  void dialNow() {
    if (dialling.compareAndSet(false, true)) {
      dial();
    }
  }

  /** For a peer that has just started, to which any line of before is dead. */
  void redial() {
    hangUp();
    notBefore = System.nanoTime();
    var unused = line();
  }

  /** For a line that was granted and then carried nothing, as behind some proxies. */
  void rest() {
    notBefore = System.nanoTime() + PAUSE_AFTER_REFUSAL.toNanos();
  }

  /** Closes the line once nothing is open on it. */
  void hangUp() {
    Dialled known = current;
    if (known != null) {
      known.line.retire();
    }
  }

  private void dial() {
    boolean failed = true;
    try {
      Dialled known = current;
      if ((known == null || known.line.isRetired()) && !open()) {
        rest();
      }
      failed = false;
    } catch (IOException e) {
      // The requests that go by HTTP meanwhile will meet the same, and report it.
    } finally {
      if (failed) {
        notBefore = System.nanoTime() + PAUSE_AFTER_FAILURE.toNanos();
      }
      dialling.set(false);
    }
  }

  private boolean open() throws IOException {
    String secret = endpoint.options().keyring().header();
    Tls.Material material = material();
    PeerConnections connections = endpoint.connections();
    try (PeerCall call = endpoint.newProbe()) {
      Tunnel tunnel =
          call.upgrade(connections.request(connections.url(Wire.LINE)), Framing.PROTOCOL);
      if (tunnel == null) {
        return false;
      }
      Line line = lines.apply(tunnel);
      connections.watch(line);
      current = new Dialled(line, secret, material);
      return true;
    }
  }

  private Tls.@Nullable Material material() {
    Tls tls = endpoint.options().tls();
    return tls == null ? null : tls.material();
  }
}
