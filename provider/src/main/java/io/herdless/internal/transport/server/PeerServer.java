package io.herdless.internal.transport.server;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.NANOSECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.herdless.internal.runtime.NodeLog;
import io.herdless.internal.runtime.NodeThreads;
import io.herdless.internal.transport.Tls;
import io.herdless.internal.transport.TransportOptions;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.WriteBufferWaterMark;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.SocketChannel;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import io.netty.handler.codec.http.HttpServerCodec;
import io.netty.handler.ssl.SslHandler;
import io.netty.util.concurrent.FastThreadLocalThread;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/** One node's HTTP server. */
public final class PeerServer implements AutoCloseable {
  private static final int MAX_EVENT_LOOPS = 8;
  private static final int MAX_HEADER_BYTES = 16 << 10;
  private static final int MAX_CHUNK_BYTES = 64 << 10;
  private static final WriteBufferWaterMark UNSENT_BYTES =
      new WriteBufferWaterMark(64 << 10, 128 << 10);
  private static final long CLOSE_WAIT_SECONDS = 5;

  private static final long LAST_ANSWERS_MILLIS = 1000;

  private final EventLoopGroup loops;
  private final Lines lines;
  private final Set<Channel> connections = ConcurrentHashMap.newKeySet();
  private final Channel listener;

  /** Starts listening, or throws what kept it from binding. */
  public PeerServer(
      InetSocketAddress address,
      Routes routes,
      TransportOptions options,
      NodeThreads threads,
      NodeLog log)
      throws IOException {
    RequestBudget budget = new RequestBudget(routes.maxBodyBytes());
    Gatekeeper gatekeeper = new Gatekeeper(options.keyring(), options.tls(), log);
    int count =
        Math.max(1, Math.min(MAX_EVENT_LOOPS, Runtime.getRuntime().availableProcessors() / 2));
    loops =
        new MultiThreadIoEventLoopGroup(
            count, threads.factory("io", FastThreadLocalThread::new), NioIoHandler.newFactory());
    lines = new Lines(count, threads.factory("io-line"), options, gatekeeper);
    ChannelFuture bound =
        new ServerBootstrap()
            .group(loops)
            .channel(NioServerSocketChannel.class)
            .childOption(ChannelOption.TCP_NODELAY, true)
            .childOption(ChannelOption.WRITE_BUFFER_WATER_MARK, UNSENT_BYTES)
            .childHandler(
                new ChannelInitializer<SocketChannel>() {
                  @Override
                  protected void initChannel(SocketChannel channel) {
                    connections.add(channel);
                    var unused =
                        channel.closeFuture().addListener(closed -> connections.remove(channel));
                    Tls tls = options.tls();
                    if (tls != null) {
                      channel.pipeline().addLast(new SslHandler(tls.serverEngine()));
                    }
                    channel
                        .pipeline()
                        .addLast(
                            new HttpServerCodec(
                                routes.maxRequestLineBytes(), MAX_HEADER_BYTES, MAX_CHUNK_BYTES),
                            new ServerConnection(routes, budget, options, gatekeeper, lines));
                  }
                })
            .bind(address)
            .awaitUninterruptibly();
    listener = bound.channel();
    if (!bound.isSuccess()) {
      stopLoops();
      throw new IOException(bound.cause().getMessage(), bound.cause());
    }
  }

  /**
   * Returns once the port is free and every connection is closed. Answers under way get a moment to
   * leave: a peer that lost one would load its key again.
   */
  @Override
  public void close() {
    long deadline = System.nanoTime() + MILLISECONDS.toNanos(LAST_ANSWERS_MILLIS);
    listener.close().awaitUninterruptibly(LAST_ANSWERS_MILLIS);
    List<Channel> open = List.copyOf(connections);
    open.forEach(
        channel -> channel.pipeline().fireUserEventTriggered(ServerConnection.CLOSE_WHEN_IDLE));
    open.forEach(
        channel ->
            channel
                .closeFuture()
                .awaitUninterruptibly(Math.max(0, deadline - System.nanoTime()), NANOSECONDS));
    stopLoops();
  }

  private void stopLoops() {
    lines.stop(Duration.ofSeconds(CLOSE_WAIT_SECONDS));
    // One that was just being upgraded is in no loop.
    connections.forEach(
        channel -> {
          var unused = channel.close();
        });
    loops
        .shutdownGracefully(0, CLOSE_WAIT_SECONDS, SECONDS)
        .awaitUninterruptibly(CLOSE_WAIT_SECONDS, SECONDS);
  }
}
