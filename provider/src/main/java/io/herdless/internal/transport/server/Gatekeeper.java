package io.herdless.internal.transport.server;

import io.herdless.internal.runtime.NodeLog;
import io.herdless.internal.transport.Keyring;
import io.herdless.internal.transport.Tls;
import io.netty.channel.Channel;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.ssl.NotSslRecordException;
import io.netty.handler.ssl.SslHandler;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.ProtocolException;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLPeerUnverifiedException;
import org.jspecify.annotations.Nullable;

/** Decides whom the server lets in, and logs why it turned someone away. */
record Gatekeeper(Keyring keyring, @Nullable Tls tls, NodeLog log) {
  enum Verdict {
    ADMITTED,
    NEEDS_CERTIFICATE,
    NEEDS_SECRET
  }

  Verdict check(Channel channel, HttpRequest head) {
    if (tls != null && tls.clientAuth() && !hasCertificate(channel)) {
      logRefusal(channel, "it showed no certificate that herdless.tls.trust-store trusts");
      return Verdict.NEEDS_CERTIFICATE;
    }
    String authorization = head.headers().get(HttpHeaderNames.AUTHORIZATION);
    if (keyring.admits(authorization)) {
      return Verdict.ADMITTED;
    }
    // A browser always tries without, before it asks its user.
    if (authorization != null
        || !head.headers().get(HttpHeaderNames.ACCEPT, "").contains("text/html")) {
      logRefusal(channel, authorization == null ? "it gave no secret" : "its secret is wrong");
    }
    return Verdict.NEEDS_SECRET;
  }

  /** Takes one of a few fixed reasons, each of which is logged once in a while. */
  void logRefusal(Channel channel, String reason) {
    log.warnSparingly(reason, "Refused a request from " + remote(channel) + ": " + reason);
  }

  void logFailure(Channel channel, Throwable thrown) {
    Throwable cause = thrown.getCause() instanceof SSLException ? thrown.getCause() : thrown;
    if (cause instanceof NotSslRecordException) {
      // Its message is a dump of the request, which may hold the secret.
      logRefusal(channel, "it does not use TLS");
    } else if (cause instanceof SSLException) {
      log.warnSparingly(
          "tls",
          "TLS with "
              + remote(channel)
              + " failed, so check the certificates: "
              + cause.getMessage());
    } else if (!(cause instanceof IOException) || cause instanceof ProtocolException) {
      log.warnSparingly(
          "server", "Closed the connection from " + remote(channel) + " after " + cause);
    }
  }

  private static boolean hasCertificate(Channel channel) {
    try {
      return channel
              .pipeline()
              .get(SslHandler.class)
              .engine()
              .getSession()
              .getPeerCertificates()
              .length
          > 0;
    } catch (SSLPeerUnverifiedException e) {
      return false;
    }
  }

  private static String remote(Channel channel) {
    return channel.remoteAddress() instanceof InetSocketAddress address
        ? address.getHostString()
        : "an unknown address";
  }
}
