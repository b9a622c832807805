package io.herdless.internal.transport.client;

import io.herdless.internal.runtime.BriefWait;
import io.herdless.internal.transport.Keyring;
import io.herdless.internal.transport.TransportOptions;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import okhttp3.Call;
import okhttp3.HttpUrl;
import okhttp3.OkHttpClient;
import okhttp3.Request;

/** The pool of connections to one peer, and the requests under way on them. */
public final class PeerConnections {

  /** Long enough for a hit from the same host or rack, and no longer. */
  final BriefWait forAnswer = new BriefWait(Integer.MAX_VALUE, Duration.ofNanos(200_000));

  private final String base;
  private final OkHttpClient client;
  private final Keyring keyring;
  private final Watchdog watchdog;
  private final Set<PeerCall> calls = ConcurrentHashMap.newKeySet();
  private volatile boolean closed;

  PeerConnections(String url, OkHttpClient client, TransportOptions options, Watchdog watchdog) {
    this.watchdog = watchdog;
    base = url + options.basePath();
    keyring = options.keyring();
    this.client = client;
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
    return client.newCall(request.build());
  }

  void watch(PeerCall call) {
    calls.add(call);
    watchdog.add(call);
    if (closed) {
      call.abort();
    }
  }

  void unwatch(PeerCall call) {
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
    calls.forEach(PeerCall::abort);
    closeIdle();
  }
}
