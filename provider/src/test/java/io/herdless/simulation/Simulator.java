package io.herdless.simulation;

import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;

/** Runs seeds, and tells the story of the first that breaks a promise. */
public final class Simulator {
  private Simulator() {}

  /** Returns the report of the first of these seeds that fails, or an empty string. */
  public static String firstFailure(long firstSeed, long runs) throws InterruptedException {
    ExecutorService threads = threads();
    try {
      for (long seed = firstSeed; seed < firstSeed + runs; seed++) {
        List<String> violations = new Simulation(seed, threads, false).run();
        if (!violations.isEmpty()) {
          return "Seed %d failed: %s%nTo repeat it: mvn -q -Psimulate -Dsim.seed=%d -Dsim.runs=1%n%s"
              .formatted(seed, String.join("; ", violations), seed, history(seed));
        }
      }
      return "";
    } finally {
      threads.shutdown();
    }
  }

  static String history(long seed) throws InterruptedException {
    ExecutorService threads = threads();
    try {
      Simulation simulation = new Simulation(seed, threads, true);
      var unused = simulation.run();
      return simulation.history.toString();
    } finally {
      threads.shutdown();
    }
  }

  /** A run that is stuck must not keep the JVM from ending. */
  static ExecutorService threads() {
    return Executors.newCachedThreadPool(
        task -> {
          Thread thread = new Thread(task, "simulation");
          thread.setDaemon(true);
          return thread;
        });
  }
}
