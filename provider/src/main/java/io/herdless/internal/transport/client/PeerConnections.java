package io.herdless.internal.transport.client;

import io.herdless.internal.transport.Keyring;
import io.herdless.internal.transport.Tls;
import io.herdless.internal.transport.TransportOptions;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import okhttp3.Call;
import okhttp3.ConnectionSpec;
import okhttp3.HttpUrl;
import okhttp3.OkHttpClient;
import okhttp3.Request;
import org.jspecify.annotations.Nullable;

/** The pool of connections to one peer, and the requests under way on them. */
public final class PeerConnections {
  private record Secured(Tls.Material material, OkHttpClient client) {}

  private final String base;
  private final OkHttpClient client;
  private final @Nullable Tls tls;
  private volatile @Nullable Secured secured;
  private final Keyring keyring;
  private final Watchdog watchdog;
  private final Set<Watched> calls = ConcurrentHashMap.newKeySet();
  private volatile boolean closed;

  PeerConnections(String url, OkHttpClient client, TransportOptions options, Watchdog watchdog) {
    this.watchdog = watchdog;
    base = url + options.basePath();
    keyring = options.keyring();
    this.client = client;
    tls = options.tls();
  }

  /** The address of an already encoded path under the base path. */
  public HttpUrl url(String path) {
    return HttpUrl.get(base + path);
  }

  public Request.Builder request(HttpUrl url) {
    // Left unset, OkHttp would ask for gzip, and would inflate an answer past any limit.
    Request.Builder request = new Request.Builder().url(url).header("Accept-Encoding", "identity");
    String authorization = keyring.header();
    return authorization == null ? request : request.header("Authorization", authorization);
  }

  Call newCall(Request.Builder request) {
    return (tls == null ? client : securedBy(tls.material())).newCall(request.build());
  }

  /** Connections that were made with earlier certificates are not used again. */
  private OkHttpClient securedBy(Tls.Material material) {
    Secured known = secured;
    if (known == null || !known.material.equals(material)) {
      known =
          new Secured(
              material,
              client
                  .newBuilder()
                  .connectionSpecs(List.of(ConnectionSpec.RESTRICTED_TLS))
                  .sslSocketFactory(material.context().getSocketFactory(), material.trust())
                  .build());
      secured = known;
    }
    return known.client;
  }

  public void watch(Watched call) {
    calls.add(call);
    watchdog.add(call);
    if (closed) {
      call.abort();
    }
  }

  public void unwatch(Watched call) {
    watchdog.remove(call);
    calls.remove(call);
    if (closed) {
      closeIdle();
    }
  }

  public void closeIdle() {
    client.connectionPool().evictAll();
  }

  boolean isClosed() {
    return closed;
  }

  public void close() {
    closed = true;
    calls.forEach(Watched::abort);
    closeIdle();
  }
}
