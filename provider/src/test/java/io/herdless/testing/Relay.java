package io.herdless.testing;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.herdless.launch.Ports;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;

/** A TCP relay in front of a node, which stands for the network between it and its peers. */
public final class Relay implements AutoCloseable {
  private final ServerSocket front =
      new ServerSocket(Ports.free(), 1024, InetAddress.getLoopbackAddress());
  private final int backPort = Ports.free();
  private final Callers threads = new Callers();
  private final List<Connection> connections = new CopyOnWriteArrayList<>();
  private volatile boolean cut;
  private volatile boolean refusesLines;

  public Relay() throws IOException {
    var unused = threads.start(this::accept);
  }

  /** The URL that peers know the node by. */
  public String url() {
    return "http://127.0.0.1:" + front.getLocalPort();
  }

  /** The property that makes the node listen behind the relay. */
  public String bind() {
    return "bind=127.0.0.1:" + backPort;
  }

  /** Drops each connection that asks for a line, so that peers must use HTTP. */
  public void refuseLines() {
    refusesLines = true;
  }

  /** Loses all bytes, on new connections too, with no word to either side. */
  public void cut() {
    cut = true;
    silenceConnections();
  }

  /** Lets new connections through again. */
  public void mend() {
    cut = false;
  }

  /** Loses the bytes of today's connections, as a NAT does that has forgotten them. */
  public void silenceConnections() {
    connections.forEach(connection -> connection.silent = true);
  }

  public void resetConnections() {
    connections.forEach(Connection::close);
  }

  public long silentConnections() {
    return connections.stream().filter(connection -> connection.silent).count();
  }

  public int openConnections() {
    return connections.size();
  }

  @Override
  public void close() throws IOException {
    front.close();
    resetConnections();
    threads.close();
  }

  private Void accept() throws IOException {
    while (true) {
      Socket client = front.accept();
      try {
        Connection connection =
            new Connection(client, new Socket(InetAddress.getLoopbackAddress(), backPort));
        connections.add(connection);
        connection.silent = cut;
        var unusedUp = threads.start(() -> connection.copy(connection.client, connection.server));
        var unusedDown = threads.start(() -> connection.copy(connection.server, connection.client));
      } catch (IOException nodeIsAway) {
        client.close();
      }
    }
  }

  private final class Connection {
    final Socket client;
    final Socket server;
    volatile boolean silent;

    Connection(Socket client, Socket server) {
      this.client = client;
      this.server = server;
    }

    Void copy(Socket from, Socket to) throws IOException {
      try {
        to.setTcpNoDelay(true);
        InputStream in = from.getInputStream();
        byte[] buffer = new byte[16 << 10];
        for (int count = in.read(buffer); count >= 0; count = in.read(buffer)) {
          if (refusesLines && new String(buffer, 0, count, ISO_8859_1).contains("v1/line")) {
            break;
          } else if (!silent) {
            to.getOutputStream().write(buffer, 0, count);
          }
        }
        return null;
      } finally {
        close();
      }
    }

    void close() {
      connections.remove(this);
      try (client;
          server) {
        client.setSoLinger(true, 0);
      } catch (IOException alreadyClosed) {
        // Both directions close it.
      }
    }
  }
}
