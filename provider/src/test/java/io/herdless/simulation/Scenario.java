package io.herdless.simulation;

import java.time.Duration;
import java.util.List;

/**
 * The fleet and the weather of one run. Each {@code double} is the chance that something happens.
 *
 * @param preemption that a thread loses the processor when it reads the clock
 * @param slow that user code outlasts the load-timeout
 * @param cycles that a nested get is for any key, and not only for a later one
 * @param methods that a function is an annotated method
 * @param locking that a caller holds its node's lock, or user code needs it
 * @param released that a node makes and takes offers as the second release does
 * @param otherShape that a node's values cannot be decoded by the usual nodes, nor theirs by it
 */
record Scenario(
    int nodes,
    int keys,
    int gets,
    int faults,
    long longestDelayNanos,
    int concurrentLoads,
    int queuedLoads,
    boolean handover,
    boolean mirror,
    boolean listener,
    double preemption,
    double slow,
    double throwing,
    double unkept,
    double nesting,
    double cycles,
    double givingUp,
    double methods,
    double transactions,
    double locking,
    double released,
    double otherShape) {
  static final long MILLI = 1_000_000;
  static final long SECOND = 1000 * MILLI;
  static final Duration LOAD_TIMEOUT = Duration.ofSeconds(4);
  static final Duration PEER_TIMEOUT = Duration.ofSeconds(1);
  private static final int AMPLE = 1000;

  static Scenario draw(Dice dice) {
    boolean cramped = dice.chance(0.15);
    return new Scenario(
        dice.pick(List.of(1, 2, 2, 3, 3, 3, 4, 5)),
        dice.pick(List.of(1, 1, 2, 3, 6, 12)),
        2 + dice.below(30),
        dice.pick(List.of(0, 0, 0, 1, 1, 1, 2, 4)),
        dice.pick(List.of(MILLI / 5, 2 * MILLI, 30 * MILLI)),
        cramped ? 1 + dice.below(2) : AMPLE,
        cramped ? dice.below(6) : AMPLE,
        dice.chance(0.6),
        dice.chance(0.6),
        dice.chance(0.2),
        dice.sometimes(0.1),
        dice.sometimes(0.2),
        dice.sometimes(dice.pick(List.of(0.2, 0.8))),
        dice.sometimes(dice.pick(List.of(0.2, 0.8))),
        dice.sometimes(cramped ? 0.9 : 0.4),
        dice.chance(0.2) ? 0.5 : 0,
        dice.sometimes(0.4),
        dice.chance(0.3) ? 0.7 : 0,
        dice.chance(0.3) ? 0.7 : 0,
        dice.chance(0.15) ? 0.4 : 0,
        dice.chance(0.15) ? 0.5 : 0,
        dice.chance(0.05) ? 0.4 : 0);
  }

  /** Whether loads may have to queue, or be refused. */
  boolean isCramped() {
    return concurrentLoads < AMPLE;
  }
}
