package io.herdless.process;

import java.io.IOException;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.io.Serializable;
import java.nio.file.Path;
import java.util.concurrent.CompletableFuture;

/**
 * A node's process. It takes commands from standard input, runs each on a thread of its own, and
 * answers on standard output. It halts when its input ends, and so never outlives the test's JVM.
 */
final class NodeMain {
  /** A lambda that the test writes and the node runs; both have the same classes. */
  interface Command<T> extends Serializable {
    T run(Application application) throws Exception;
  }

  record Request(int id, Command<?> command) implements Serializable {}

  record Answer(int id, Object result, Throwable thrown) implements Serializable {}

  private NodeMain() {}

  public static void main(String[] args) throws ClassNotFoundException {
    Journal journal = new Journal(Path.of(args[0]));
    CompletableFuture<Application> application =
        CompletableFuture.supplyAsync(() -> new Application(journal));
    try (ObjectInputStream in = new ObjectInputStream(System.in)) {
      ObjectOutputStream out = new ObjectOutputStream(System.out);
      System.setOut(System.err);
      while (true) {
        Request request = (Request) in.readObject();
        new Thread(() -> send(answer(request, application), out)).start();
      }
    } catch (IOException testHasEnded) {
      Runtime.getRuntime().halt(0);
    }
  }

  private static Answer answer(Request request, CompletableFuture<Application> application) {
    try {
      return new Answer(request.id(), request.command().run(application.join()), null);
    } catch (Exception | Error e) {
      return new Answer(request.id(), null, e);
    }
  }

  private static synchronized void send(Answer answer, ObjectOutputStream out) {
    try {
      out.writeObject(answer);
      out.reset();
      out.flush();
    } catch (IOException e) {
      e.printStackTrace();
      Runtime.getRuntime().halt(1);
    }
  }
}
