package io.herdless.examples.demo;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.herdless.launch.Processes;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.ObjectOutputStream;
import java.io.Serializable;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;

/** The demo's end of the pipes to one {@link Node}. */
final class NodeProcess implements AutoCloseable {
  private static final long POLL_MILLIS = 100;

  private final int number;
  private final Process process;
  private final ObjectOutputStream orders;
  private final BlockingQueue<String> reports = new LinkedBlockingQueue<>();
  private volatile int requests;

  NodeProcess(int number, String classPath) throws IOException {
    this.number = number;
    process =
        Processes.shortLivedJava(
                List.of(
                    "-Dfile.encoding=UTF-8",
                    "-Dstdout.encoding=UTF-8",
                    "-cp",
                    classPath,
                    Node.class.getName()))
            .redirectErrorStream(true)
            .start();
    orders = new ObjectOutputStream(process.getOutputStream());
    Thread listener = new Thread(this::listen, "node " + number);
    listener.setDaemon(true);
    listener.start();
  }

  void send(Serializable order) throws DemoException, InterruptedException {
    write(out -> out.writeObject(order));
  }

  void go() throws DemoException, InterruptedException {
    requests = 0;
    write(out -> out.writeByte(0));
  }

  /** Waits for the node's next report, and runs {@code meanwhile} now and then. */
  String await(Runnable meanwhile) throws DemoException, InterruptedException {
    String report;
    while ((report = reports.poll(POLL_MILLIS, TimeUnit.MILLISECONDS)) == null) {
      meanwhile.run();
    }
    if (report.startsWith(Node.FAILED)) {
      throw new DemoException("Node " + number + ": " + report.substring(Node.FAILED.length()));
    }
    return report;
  }

  /** Roughly how many requests it has made in this round. */
  int requests() {
    return requests;
  }

  /** Ends the round, and returns the queries that the node's loader ran in it. */
  long endRound() throws DemoException, InterruptedException {
    write(out -> out.writeByte(0));
    return Long.parseLong(await(() -> {}).substring(Node.QUERIES.length()));
  }

  long pid() {
    return process.pid();
  }

  void awaitExit() throws InterruptedException {
    process.waitFor();
  }

  @Override
  public void close() {
    process.destroyForcibly().onExit().join();
  }

  private interface Order {
    void writeTo(ObjectOutputStream out) throws IOException;
  }

  private void write(Order order) throws DemoException, InterruptedException {
    try {
      order.writeTo(orders);
      orders.flush();
    } catch (IOException e) {
      // Its last report says more than a broken pipe does.
      await(() -> {});
      throw new DemoException("Node " + number + " takes no orders", e);
    }
  }

  private void listen() {
    try (BufferedReader lines = process.inputReader(UTF_8)) {
      for (String line = lines.readLine(); line != null; line = lines.readLine()) {
        if (line.startsWith(Node.PROGRESS)) {
          requests = Integer.parseInt(line.substring(Node.PROGRESS.length()));
        } else if (line.equals(Node.READY)
            || line.equals(Node.DONE)
            || line.startsWith(Node.QUERIES)
            || line.startsWith(Node.FAILED)) {
          reports.add(line);
        } else {
          System.err.println("node " + number + "| " + line);
        }
      }
      reports.add(Node.FAILED + "its process ended");
    } catch (IOException e) {
      reports.add(Node.FAILED + e);
    }
  }
}
