package io.herdless.spring;

import java.util.LinkedHashSet;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.function.Function;

/** The log's account of who serves each cache, and why. */
final class CacheTable {
  private record Row(String cache, String server, String reason) {}

  private static final Row HEAD = new Row("cache", "served by", "why");

  private final Served served;
  private final Set<Row> rows = new LinkedHashSet<>(Set.of(HEAD));
  private final SortedSet<String> own = new TreeSet<>();
  private final SortedSet<String> movable = new TreeSet<>();
  private boolean hasOthers;

  CacheTable(Served served) {
    this.served = served;
  }

  void addServed(String cache, boolean isUnused) {
    String reason =
        switch (served.scope()) {
          case BY_DEFAULT -> "there is no other provider";
          case ALL -> Served.PROPERTY + " is *";
          case NAMED, OFF ->
              "it is named" + (isUnused ? ", although no annotation was found for it" : "");
        };
    own.add(cache);
    rows.add(new Row(cache, "Herdless", reason));
  }

  void addOther(String cache, String server, String reason, boolean couldMove) {
    hasOthers = true;
    rows.add(new Row(cache, server, reason));
    if (couldMove) {
      movable.add(cache);
    }
  }

  @Override
  public String toString() {
    StringBuilder text = new StringBuilder(headline());
    String format = "\n  %-" + widest(Row::cache) + "s  %-" + widest(Row::server) + "s  %s";
    for (Row row : rows.size() == 1 ? Set.<Row>of() : rows) {
      text.append(format.formatted(row.cache, row.server, row.reason));
    }
    if (!movable.isEmpty()) {
      SortedSet<String> all = new TreeSet<>(own);
      all.addAll(served.named());
      all.addAll(movable);
      text.append("\n  No annotation changes ")
          .append(String.join(", ", movable))
          .append(". If their values never change or expire either, share them with:\n  ")
          .append(Served.PROPERTY + "=")
          .append(String.join(",", all));
    }
    return text.toString();
  }

  private String headline() {
    if (served.all() && !hasOthers) {
      return "Herdless serves every cache";
    } else if (own.isEmpty()) {
      return "No cache that annotations name is known to be Herdless's";
    }
    return "Herdless serves the caches " + String.join(", ", own);
  }

  private int widest(Function<Row, String> column) {
    return rows.stream().map(column).mapToInt(String::length).max().orElseThrow();
  }
}
