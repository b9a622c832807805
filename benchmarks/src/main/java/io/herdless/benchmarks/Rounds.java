package io.herdless.benchmarks;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Each system's figures, round by round. The others are compared with the first system. */
final class Rounds {
  private final Map<String, List<Figures>> bySystem = new LinkedHashMap<>();

  Rounds(List<String> systems) {
    systems.forEach(system -> bySystem.put(system, new ArrayList<>()));
  }

  void add(String system, Figures figures) {
    bySystem.computeIfAbsent(system, unused -> new ArrayList<>()).add(figures);
  }

  Rounds without(String... systems) {
    Rounds rest = new Rounds(List.of());
    rest.bySystem.putAll(bySystem);
    List.of(systems).forEach(rest.bySystem::remove);
    return rest;
  }

  /** These systems in this order, leaving out any that did not run. */
  Rounds only(String... systems) {
    Rounds some = new Rounds(List.of());
    for (String system : systems) {
      some.bySystem.put(system, bySystem.getOrDefault(system, List.of()));
    }
    return some;
  }

  /** One figure's values, for the systems that have it. */
  Map<String, double[]> series(String figure) {
    Map<String, double[]> series = new LinkedHashMap<>();
    bySystem.forEach(
        (system, rounds) -> {
          if (!rounds.isEmpty() && rounds.get(0).has(figure)) {
            series.put(system, rounds.stream().mapToDouble(round -> round.get(figure)).toArray());
          }
        });
    return series;
  }
}
