package io.herdless.internal.transport.client;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.herdless.internal.cluster.Link;
import io.herdless.internal.runtime.NodeThreads;
import io.herdless.internal.transport.TransportOptions;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Proxy;
import java.net.UnknownHostException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeoutException;
import java.util.function.Supplier;
import okhttp3.Call;
import okhttp3.Connection;
import okhttp3.ConnectionPool;
import okhttp3.ConnectionSpec;
import okhttp3.EventListener;
import okhttp3.OkHttpClient;
import okhttp3.Protocol;

/** One node's HTTP client, set up for peers rather than for the web. */
public final class PeerClient {
  private final TransportOptions options;
  private final NodeThreads threads;
  private final Watchdog watchdog = new Watchdog();
  private final OkHttpClient shared;
  private final Supplier<ConnectionPool> pools;

  public PeerClient(TransportOptions options, NodeThreads threads) {
    this.options = options;
    this.threads = threads;
    pools = ConnectionPools.create(options.clientIdleTimeout(), threads.workers());
    OkHttpClient.Builder builder =
        new OkHttpClient.Builder()
            .protocols(List.of(Protocol.HTTP_1_1))
            .proxy(Proxy.NO_PROXY)
            .followRedirects(false)
            .followSslRedirects(false)
            // The watchdog keeps all time.
            .connectTimeout(Duration.ZERO)
            .readTimeout(Duration.ZERO)
            .writeTimeout(Duration.ZERO)
            // Tries each address of a name in turn, on the calling thread.
            .retryOnConnectionFailure(true)
            .fastFallback(false)
            .dns(this::resolve)
            .socketFactory(new PeerSockets())
            .eventListener(new StepListener());
    // Without TLS this also spares start-up the reading of the JVM's trust store.
    builder.connectionSpecs(List.of(ConnectionSpec.CLEARTEXT));
    shared = builder.build();
  }

  /** Starts the clock by which requests time out. */
  public void start() {
    watchdog.start(options.peerTimeout(), threads);
  }

  /** Gives a peer a pool of connections, which are made when first needed. */
  public Endpoint endpoint(String url, Link.Health health) {
    OkHttpClient client = shared.newBuilder().connectionPool(pools.get()).build();
    PeerConnections connections = new PeerConnections(url, client, options, watchdog);
    return new Endpoint(connections, health, options, threads.workers());
  }

  /** The system's resolver cannot be cancelled, so it runs on a thread that can be left behind. */
  private List<InetAddress> resolve(String host) throws UnknownHostException {
    FutureTask<InetAddress[]> lookup = new FutureTask<>(() -> InetAddress.getAllByName(host));
    try {
      threads.workers().execute(lookup);
      return List.of(lookup.get(options.peerTimeout().toNanos(), NANOSECONDS));
    } catch (ExecutionException | TimeoutException | RejectedExecutionException e) {
      throw new UnknownHostException(host + ": " + (e.getCause() == null ? e : e.getCause()));
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new UnknownHostException(host + ": interrupted");
    }
  }

  /** Tells each request of the steps that OkHttp takes for it. */
  private static final class StepListener extends EventListener {
    @Override
    public void connectStart(Call call, InetSocketAddress address, Proxy proxy) {
      peerCallOf(call).connecting();
    }

    @Override
    public void connectionAcquired(Call call, Connection connection) {
      peerCallOf(call).acquired(connection.socket());
    }

    private static PeerCall peerCallOf(Call call) {
      return requireNonNull(call.request().tag(PeerCall.class));
    }
  }
}
