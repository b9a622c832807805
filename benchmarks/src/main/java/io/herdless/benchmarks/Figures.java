package io.herdless.benchmarks;

import java.util.HashMap;
import java.util.Map;
import java.util.Objects;

/** Named numbers: a node's answer, or what one system measured in one round. */
final class Figures {
  private final Map<String, Double> values = new HashMap<>();

  Figures with(String name, double value) {
    values.put(name, value);
    return this;
  }

  boolean has(String name) {
    return values.containsKey(name);
  }

  double get(String name) {
    return Objects.requireNonNull(values.get(name), name);
  }

  Figures plus(Figures other) {
    return combine(other, 1);
  }

  Figures minus(Figures other) {
    return combine(other, -1);
  }

  private Figures combine(Figures other, int sign) {
    Figures result = new Figures();
    result.values.putAll(values);
    other.values.forEach((name, value) -> result.values.merge(name, sign * value, Double::sum));
    return result;
  }
}
