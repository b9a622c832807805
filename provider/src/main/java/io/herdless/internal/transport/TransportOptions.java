package io.herdless.internal.transport;

import io.herdless.internal.peer.Limits;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * What the client and the server of one node share.
 *
 * @param groupcache whether to speak Go groupcache's protocol in place of the native one
 * @param basePath starts and ends with a slash
 */
public record TransportOptions(
    boolean groupcache,
    String basePath,
    Duration peerTimeout,
    Limits limits,
    Keyring keyring,
    @Nullable Tls tls) {
  /** How long the server lets a request stall half sent, or an answer unread. */
  public Duration stallTimeout() {
    return timeouts(5);
  }

  /** How long the client keeps an idle connection. */
  public Duration clientIdleTimeout() {
    return timeouts(15);
  }

  /** Longer than the client's, so that the client is the one to close. */
  public Duration serverIdleTimeout() {
    return timeouts(30);
  }

  /** Duration's own product goes through BigDecimal, and this runs on every tick. */
  private Duration timeouts(int count) {
    return Duration.ofSeconds(
        count * peerTimeout.getSeconds(), (long) count * peerTimeout.getNano());
  }
}
