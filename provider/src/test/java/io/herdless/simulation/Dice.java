package io.herdless.simulation;

import java.util.List;
import java.util.Random;

/** All the chance in a run. {@link Random}'s sequence is the same on every JVM. */
final class Dice {
  private final Random random;

  Dice(long seed) {
    // Neighbouring seeds would otherwise start alike.
    random = new Random(Long.rotateLeft(seed * 0x9E3779B97F4A7C15L, 32));
  }

  double fraction() {
    return random.nextDouble();
  }

  boolean chance(double probability) {
    return fraction() < probability;
  }

  /** From 0, and less than the bound. */
  int below(int bound) {
    return random.nextInt(bound);
  }

  long upTo(long most) {
    return (long) (fraction() * (double) most);
  }

  long between(long least, long most) {
    return least + upTo(most - least);
  }

  /** As likely to be microseconds as milliseconds or seconds, since races hide at every scale. */
  long anyScale(long most) {
    return (long)
        Math.min((double) most, 10_000 * StrictMath.pow((double) most / 10_000, fraction()));
  }

  <T> T pick(List<T> choices) {
    return choices.get(below(choices.size()));
  }

  /** Each run leaves some features out, which makes room for the others to meet. */
  double sometimes(double probability) {
    return chance(0.5) ? probability : 0;
  }
}
