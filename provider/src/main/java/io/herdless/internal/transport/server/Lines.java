package io.herdless.internal.transport.server;

import io.herdless.internal.transport.TransportOptions;
import io.netty.channel.Channel;
import io.netty.channel.nio.AbstractNioChannel;
import io.netty.handler.ssl.SslHandler;
import java.io.IOException;
import java.nio.channels.SocketChannel;
import java.time.Duration;
import java.util.concurrent.ThreadFactory;
import org.jspecify.annotations.Nullable;

/** Takes upgraded connections from Netty, and spreads them over loops that start when needed. */
final class Lines {
  private final @Nullable LineLoop[] loops;
  private final ThreadFactory threads;
  private final TransportOptions options;
  private final Gatekeeper gatekeeper;

  private int next;
  private boolean stopped;

  Lines(int loopCount, ThreadFactory threads, TransportOptions options, Gatekeeper gatekeeper) {
    loops = new LineLoop[loopCount];
    this.threads = threads;
    this.options = options;
    this.gatekeeper = gatekeeper;
  }

  /** The channel has left its event loop. It is closed when the line ends. */
  ServedLine adopt(Channel channel, @Nullable String authorization, LineService service)
      throws IOException {
    SocketChannel socket = (SocketChannel) ((AbstractNioChannel) channel).unsafe().ch();
    SslHandler tls = channel.pipeline().get(SslHandler.class);
    if (tls != null) {
      channel.pipeline().remove(tls);
    }
    ServedLine line =
        new ServedLine(
            nextLoop(),
            tls == null ? new Pipe(socket) : new TlsPipe(socket, tls.engine()),
            service,
            new Upgraded(channel, authorization, gatekeeper),
            options);
    line.start();
    return line;
  }

  void stop(Duration patience) {
    synchronized (this) {
      stopped = true;
    }
    try {
      for (LineLoop loop : loops) {
        if (loop != null) {
          loop.stop(patience);
        }
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  private synchronized LineLoop nextLoop() throws IOException {
    if (stopped) {
      throw new IOException("the server has closed");
    }
    next = (next + 1) % loops.length;
    LineLoop loop = loops[next];
    if (loop == null || loop.hasStopped()) {
      loop = new LineLoop(threads);
      loops[next] = loop;
    }
    return loop;
  }

  private record Upgraded(Channel channel, @Nullable String authorization, Gatekeeper gatekeeper)
      implements ServedLine.Admission {
    @Override
    public boolean holds() {
      return gatekeeper.keyring().admits(authorization);
    }

    @Override
    public void ended(@Nullable Throwable cause) {
      if (cause != null) {
        gatekeeper.logFailure(channel, cause);
      }
      var unused = channel.close();
    }
  }
}
