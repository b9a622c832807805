package io.herdless.simulation;

import java.util.List;
import java.util.concurrent.Executor;
import java.util.concurrent.Executors;
import java.util.stream.LongStream;

/** Runs seeds, and tells the story of the first that breaks a promise. */
public final class Simulator {
  /** They are daemons, since a run that is stuck must not keep the JVM from ending. */
  static final Executor THREADS =
      Executors.newCachedThreadPool(
          task -> {
            Thread thread = new Thread(task, "simulation");
            thread.setDaemon(true);
            return thread;
          });

  private static final long SEEDS_AT_A_TIME = 100;

  private Simulator() {}

  /**
   * Returns the report of the first of these seeds that fails, or an empty string. Runs share
   * nothing, so each processor takes some.
   */
  public static String firstFailure(long firstSeed, long runs) {
    for (long done = 0; done < runs; done += SEEDS_AT_A_TIME) {
      var failed =
          LongStream.range(done, Math.min(runs, done + SEEDS_AT_A_TIME))
              .map(i -> firstSeed + i)
              .parallel()
              .filter(seed -> !new Simulation(seed, THREADS, false).run().isEmpty())
              .findFirst();
      if (failed.isPresent()) {
        return report(failed.getAsLong());
      }
    }
    return "";
  }

  static String history(long seed) {
    Simulation simulation = new Simulation(seed, THREADS, true);
    var unused = simulation.run();
    return simulation.history.toString();
  }

  private static String report(long seed) {
    Simulation simulation = new Simulation(seed, THREADS, true);
    List<String> violations = simulation.run();
    return "Seed %d failed: %s%nTo repeat it: mvn -q -Psimulate -Dsim.seed=%d -Dsim.runs=1%n%s"
        .formatted(seed, String.join("; ", violations), seed, simulation.history);
  }
}
