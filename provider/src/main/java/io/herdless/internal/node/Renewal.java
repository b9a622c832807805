package io.herdless.internal.node;

import io.herdless.internal.runtime.NodeLog;
import io.herdless.internal.settings.PeerUrls;
import io.herdless.internal.settings.TlsSettings;
import io.herdless.internal.transport.Tls;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import javax.cache.CacheException;
import org.jspecify.annotations.Nullable;

/** Keeps a node's TLS in step with its files, and says what is wrong with its own certificate. */
final class Renewal {
  private static final Duration EARLIEST_WARNING = Duration.ofDays(14);

  /** Issuers renew with a third of the lifetime left, so with a sixth left something has failed. */
  private static final int WARN_WITH_ONE_IN = 6;

  private static final Duration BETWEEN_WARNINGS = Duration.ofHours(1);

  final Tls tls;

  private final TlsSettings files;
  private final String host;
  private long inUse;
  private long lastSeen;
  private Instant quietUntil = Instant.MIN;

  Renewal(TlsSettings files, String self) {
    this.files = files;
    host = PeerUrls.address(self).getHostString();
    inUse = TlsFiles.checksum(files);
    lastSeen = inUse;
    tls = new Tls(TlsFiles.read(files), files.clientAuth());
  }

  /**
   * Takes up files that have changed and then held still for one look. One thread calls it at a
   * time.
   */
  void look(NodeLog log) {
    long now = TlsFiles.checksum(files);
    if (now != inUse && now == lastSeen) {
      try {
        Tls.Material next = TlsFiles.read(files);
        String fault = faultOf(next);
        if (fault != null && faultOf(tls.material()) == null) {
          throw new CacheException("the new certificate " + fault);
        }
        tls.replace(next);
        inUse = now;
        quietUntil = Instant.MIN;
        log.info(
            "Herdless has taken up its changed TLS files; its certificate is valid until "
                + tls.expiry());
      } catch (CacheException e) {
        log.warnSparingly("tls files", "The certificates stay as they were: " + e.getMessage());
      }
    }
    lastSeen = now;
    warnIfUnfit(log);
  }

  private void warnIfUnfit(NodeLog log) {
    Instant now = Instant.now();
    X509Certificate own = tls.material().certificate();
    Duration left = Duration.between(now, tls.expiry());
    Duration lifetime = Duration.between(own.getNotBefore().toInstant(), tls.expiry());
    String fault = faultOf(tls.material());
    boolean soon =
        left.compareTo(EARLIEST_WARNING) < 0
            && left.compareTo(lifetime.dividedBy(WARN_WITH_ONE_IN)) < 0;
    if (now.isAfter(quietUntil) && (fault != null || soon)) {
      quietUntil =
          fault == null
              ? Collections.min(List.of(now.plus(BETWEEN_WARNINGS), tls.expiry()))
              : now.plus(BETWEEN_WARNINGS);
      log.warn(
          "This node's certificate, in "
              + files.identity()
              + ", "
              + (fault != null
                  ? fault + ", so its peers will refuse it"
                  : "expires at " + tls.expiry() + " and has not been renewed"));
    }
  }

  private @Nullable String faultOf(Tls.Material material) {
    X509Certificate own = material.certificate();
    if (Instant.now().isAfter(own.getNotAfter().toInstant())) {
      return "expired at " + own.getNotAfter().toInstant();
    } else if (Instant.now().isBefore(own.getNotBefore().toInstant())) {
      return "is not valid before " + own.getNotBefore().toInstant();
    }
    return material.names(host)
        ? null
        : "does not name " + host + ", the host of herdless.self, as a subject alternative name";
  }
}
