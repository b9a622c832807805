package io.herdless.examples.demo;

import java.io.IOException;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;

/**
 * Has three processes request the same keys, first with unconnected caches and then as one fleet,
 * and shows what each round cost the database.
 */
public final class Demo {
  private final Database database;
  private final Fleet fleet;
  private final Trace trace;

  private Demo(Database database, Fleet fleet, Trace trace) {
    this.database = database;
    this.fleet = fleet;
    this.trace = trace;
  }

  /** Takes its switches from the system properties, and exits with 1 if anything is wrong. */
  public static void main(String[] args) throws IOException, InterruptedException, SQLException {
    try {
      run(Options.parse(System.getProperties()));
    } catch (DemoException e) {
      System.err.println();
      System.err.println("The demo failed. " + e.getMessage());
      System.exit(1);
    }
  }

  private static void run(Options options)
      throws DemoException, IOException, InterruptedException, SQLException {
    Path file = options.keys();
    Trace trace = file == null ? Trace.sample() : Trace.read(file);
    try (Database database = Database.open(options, trace.distinctKeys());
        Fleet fleet = new Fleet()) {
      System.out.println("database: " + database.describe());
      fleet.start(options.driver());
      Demo demo = new Demo(database, fleet, trace);
      demo.compare(options);
      if (options.stay()) {
        demo.stay();
      }
    }
  }

  private void compare(Options options) throws DemoException, IOException, InterruptedException {
    List<String> keys = trace.distinctKeys();
    Map<String, String> expected = database.read(keys);
    fleet.assign(new Job(database.source(), trace, expected, options.functions()));
    System.out.printf(
        "%d processes each make the same %d requests from %d threads%s%n%n",
        Fleet.SIZE, trace.length(), Node.THREADS, options.functions() ? ", with functions" : "");

    fleet.openUnconnected();
    long unconnected = countLoads("unconnected caches");
    fleet.openConnected(options.stay());
    long connected = countLoads("one Herdless fleet");

    int absent = keys.size() - expected.size();
    System.out.println();
    System.out.println("requests: " + requests());
    System.out.println(
        "distinct keys: " + keys.size() + (absent == 0 ? "" : " (" + absent + " with no row)"));
    System.out.println("origin loads: " + connected);
    System.out.println("with three unconnected caches: " + unconnected);
    System.out.println();
    System.out.println(
        database.counts()
            ? "Every value was right. The database counted the loads."
            : "Every value was right. The loaders counted the loads; with -Ddemo.count the"
                + " database does.");
  }

  private long countLoads(String round) throws DemoException, InterruptedException {
    OptionalLong before = database.queries();
    long byLoaders = fleet.replay(new Progress(round, requests()));
    if (before.isEmpty()) {
      return byLoaders;
    }
    long byDatabase = database.queries().orElseThrow() - before.getAsLong();
    if (byDatabase < byLoaders) {
      throw new DemoException(
          "The database counted %d of the %d queries that it was sent. Check -Ddemo.count"
              .formatted(byDatabase, byLoaders));
    }
    return byDatabase;
  }

  private long requests() {
    return (long) Fleet.SIZE * trace.length();
  }

  private void stay() throws InterruptedException {
    System.out.println();
    for (int node = 0; node < Fleet.SIZE; node++) {
      System.out.printf(
          "status page: %s/_herdless/status (process %d)%n", fleet.url(node), fleet.pid(node));
    }
    System.out.println("The fleet runs until you press Ctrl-C.");
    fleet.awaitExit();
  }
}
