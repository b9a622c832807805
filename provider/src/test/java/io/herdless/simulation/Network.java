package io.herdless.simulation;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.Set;

/**
 * Connections between nodes. Each delivers in order, as TCP does, after delays of its own, so
 * messages on different connections overtake each other.
 */
final class Network {
  private final Simulation simulation;
  private final Map<String, SimNode> listening = new HashMap<>();
  private final Set<List<String>> cut = new HashSet<>();
  private final List<Connection> open = new ArrayList<>();

  Network(Simulation simulation) {
    this.simulation = simulation;
  }

  /** One request and its answer. */
  final class Connection {
    final SimNode client;
    final SimNode server;
    final Side atClient;
    final Side atServer;
    private final Runnable onReset;
    private boolean lost;
    private boolean closed;

    private Connection(SimNode client, SimNode server, Runnable onReset) {
      this.client = client;
      this.server = server;
      this.onReset = onReset;
      atClient = new Side(client);
      atServer = new Side(server);
    }

    boolean isClosed() {
      return closed;
    }

    void close() {
      closed = true;
      open.remove(this);
    }

    /** Breaks it, with whatever is on its way, and tells the client. */
    void reset() {
      boolean heard = !isLost();
      lost = true;
      if (heard) {
        simulation.loop.after(delay(), client.process, () -> atClient.run(onReset));
      }
    }

    /** Once a partition has swallowed anything, nothing after it arrives either. */
    private boolean isLost() {
      lost |= cut.contains(List.of(client.url, server.url));
      return lost || closed;
    }

    /** One end, whose tasks run one at a time. */
    final class Side {
      private final SimNode node;
      private final Queue<Runnable> tasks = new ArrayDeque<>();
      private long lastArrival;

      private Side(SimNode node) {
        this.node = node;
      }

      /** Has a message from the other end arrive here. */
      void receive(Runnable message) {
        long now = simulation.loop.now();
        lastArrival = Math.max(lastArrival, now + delay());
        if (!isLost()) {
          simulation.loop.after(
              lastArrival - now,
              node.process,
              () -> {
                if (!isLost()) {
                  run(message);
                }
              });
        }
      }

      void run(Runnable task) {
        tasks.add(task);
        if (tasks.size() == 1) {
          for (Runnable next; (next = tasks.peek()) != null; tasks.remove()) {
            if (!closed) {
              next.run();
            }
          }
        }
      }
    }
  }

  void listen(SimNode node) {
    listening.put(node.url, node);
  }

  /** Returns null if the port refuses. A machine that has vanished leaves the caller waiting. */
  Connection connect(SimNode client, String url, Runnable onReset) {
    SimNode server = listening.get(url);
    if (server == null) {
      return null;
    }
    Connection connection = new Connection(client, server, onReset);
    open.add(connection);
    return connection;
  }

  /** The process is gone, and its machine says so. */
  void reset(SimNode node) {
    listening.remove(node.url, node);
    for (Connection connection : List.copyOf(open)) {
      if (connection.server == node) {
        connection.reset();
      }
    }
  }

  /** The connections that one node opens to another carry nothing, until {@link #mend}. */
  void cut(String from, String to) {
    cut.add(List.of(from, to));
  }

  void mend(String from, String to) {
    cut.remove(List.of(from, to));
  }

  /** Those whose client is still there. */
  List<Connection> connections() {
    return open.stream().filter(connection -> connection.client.isRunning()).toList();
  }

  private long delay() {
    return simulation.dice.anyScale(simulation.scenario.longestDelayNanos());
  }
}
