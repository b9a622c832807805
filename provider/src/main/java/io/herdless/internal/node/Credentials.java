package io.herdless.internal.node;

import static java.util.Objects.requireNonNull;

import io.herdless.internal.runtime.NodeLog;
import io.herdless.internal.runtime.NodeThreads;
import io.herdless.internal.settings.NodeSettings;
import io.herdless.internal.settings.TlsSettings;
import io.herdless.internal.transport.Keyring;
import io.herdless.internal.transport.Tls;
import java.io.IOException;
import java.net.InetSocketAddress;
import javax.cache.CacheException;
import org.jspecify.annotations.Nullable;

/** A node's secrets and certificates, loaded from its settings. */
final class Credentials {
  final Keyring keyring;
  final @Nullable Tls tls;

  private final NodeSettings settings;
  private final @Nullable Renewal renewal;

  Credentials(NodeSettings settings) {
    this.settings = settings;
    try {
      keyring = new Keyring(settings.secrets().read());
    } catch (IOException e) {
      throw new CacheException(e.getMessage(), e);
    }
    TlsSettings files = settings.tls();
    renewal = files == null ? null : new Renewal(files, requireNonNull(settings.self()));
    tls = renewal == null ? null : renewal.tls;
  }

  /** Refuses a listener that strangers could reach and use. */
  void requireGuarded(InetSocketAddress address, String shownAs) {
    boolean guarded = !keyring.isEmpty() || (tls != null && tls.clientAuth());
    if (!guarded && !settings.insecure() && !address.getAddress().isLoopbackAddress()) {
      throw new CacheException(
          "Herdless will not listen on "
              + shownAs
              + " unguarded, since anyone who can reach it could read the caches and run their loaders."
              + " Set herdless.secret or herdless.secret-file, or use mutual TLS with herdless.tls.client-auth=true."
              + " On a network that you trust, set herdless.insecure=true.");
    }
  }

  /** Reads the files again and again, so that they can be changed under a running node. */
  void keepFresh(NodeThreads threads, NodeLog log) {
    if (renewal != null || !keyring.isEmpty()) {
      try {
        if (renewal != null) {
          renewal.look(log);
        }
        keyring.replace(settings.secrets().read());
      } catch (IOException e) {
        log.warnSparingly("secret file", "The secrets stay as they were: " + e.getMessage());
      } finally {
        threads.workAfter(settings.refreshInterval(), () -> keepFresh(threads, log));
      }
    }
  }
}
