package io.herdless.benchmarks;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.ConnectException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.locks.LockSupport;

/**
 * Stands between a node and its peers, and holds each byte for half a round trip in either
 * direction.
 */
final class DelayRelay implements AutoCloseable {
  static final Duration ROUND_TRIP = Duration.ofMillis(1);

  private record Parcel(long due, SocketChannel to, ByteBuffer bytes) {}

  private final Selector selector = Selector.open();
  private final BlockingQueue<Parcel> parcels = new LinkedBlockingQueue<>();
  private final List<Thread> threads =
      List.of(new Thread(this::receive, "relay-in"), new Thread(this::deliver, "relay-out"));

  /** Listens on each key's port, for the node on its value's. */
  DelayRelay(Map<Integer, Integer> ports) throws IOException {
    for (Map.Entry<Integer, Integer> pair : ports.entrySet()) {
      ServerSocketChannel.open()
          .bind(loopback(pair.getKey()))
          .configureBlocking(false)
          .register(selector, SelectionKey.OP_ACCEPT, pair.getValue());
    }
    threads.forEach(thread -> thread.setDaemon(true));
    threads.forEach(Thread::start);
  }

  @Override
  public void close() throws IOException {
    threads.forEach(Thread::interrupt);
    for (Thread thread : threads) {
      try {
        thread.join();
      } catch (InterruptedException e) {
        Thread.currentThread().interrupt();
      }
    }
    for (SelectionKey key : selector.keys()) {
      key.channel().close();
    }
    selector.close();
  }

  private void receive() {
    ByteBuffer buffer = ByteBuffer.allocateDirect(64 << 10);
    try {
      while (!Thread.currentThread().isInterrupted()) {
        selector.select(
            key -> {
              if (key.channel() instanceof ServerSocketChannel listener) {
                connect(listener, (Integer) key.attachment());
              } else {
                read(key, buffer.clear());
              }
            });
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private void connect(ServerSocketChannel listener, int port) {
    try {
      SocketChannel client = listener.accept();
      try {
        SocketChannel node = SocketChannel.open(loopback(port));
        client
            .setOption(StandardSocketOptions.TCP_NODELAY, true)
            .configureBlocking(false)
            .register(selector, SelectionKey.OP_READ, node);
        node.setOption(StandardSocketOptions.TCP_NODELAY, true)
            .configureBlocking(false)
            .register(selector, SelectionKey.OP_READ, client);
      } catch (ConnectException notStartedYet) {
        client.close();
      }
    } catch (IOException e) {
      // The node that asked tries again.
    }
  }

  /** An empty parcel closes the other side. */
  private void read(SelectionKey key, ByteBuffer buffer) {
    int count;
    try {
      count = ((SocketChannel) key.channel()).read(buffer);
      if (count < 0) {
        key.channel().close();
      }
    } catch (IOException reset) {
      count = -1;
      key.cancel();
    }
    if (count != 0) {
      ByteBuffer bytes = ByteBuffer.allocate(buffer.position()).put(buffer.flip()).flip();
      parcels.add(
          new Parcel(
              System.nanoTime() + ROUND_TRIP.toNanos() / 2,
              (SocketChannel) key.attachment(),
              bytes));
    }
  }

  private void deliver() {
    while (true) {
      try {
        Parcel parcel = parcels.take();
        while (parcel.due - System.nanoTime() > 0) {
          LockSupport.parkNanos(parcel.due - System.nanoTime());
        }
        if (!parcel.bytes.hasRemaining()) {
          parcel.to.close();
        }
        while (parcel.bytes.hasRemaining()) {
          parcel.to.write(parcel.bytes);
        }
      } catch (IOException closed) {
        // Its reader closes the other side.
      } catch (InterruptedException e) {
        return;
      }
    }
  }

  private static InetSocketAddress loopback(int port) {
    return new InetSocketAddress(InetAddress.getLoopbackAddress(), port);
  }
}
