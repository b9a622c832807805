package io.herdless.internal.store;

import io.herdless.StoreType;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.function.LongFunction;

/**
 * Prints the hit ratio of each store on a file of keys, one a line, as rows of a Markdown table.
 */
final class TraceReplay {
  private static final Blob VALUE = Blob.of(0, 110);

  private TraceReplay() {}

  public static void main(String[] args) throws IOException {
    if (args.length < 2) {
      throw new IllegalArgumentException("Usage: TraceReplay FILE ENTRIES...");
    }
    List<String> lines = Files.readAllLines(Path.of(args[0]));
    // With keys of one length, a budget in bytes is a number of entries.
    int width = lines.stream().mapToInt(String::length).max().orElseThrow();
    List<String> trace = lines.stream().map(key -> key + " ".repeat(width - key.length())).toList();

    System.out.println("| entries | heap | lru | offheap | offheap mirror |");
    for (int i = 1; i < args.length; i++) {
      int entries = Integer.parseInt(args[i]);
      StringBuilder row = new StringBuilder("| " + entries + " |");
      for (StoreType type : StoreType.values()) {
        row.append(hitRatio(trace, entries, bytes -> Stores.store(type, bytes, Blob.LAYOUT, null)));
      }
      row.append(
          hitRatio(trace, entries, bytes -> Stores.mirror(StoreType.OFFHEAP, bytes, Blob.LAYOUT)));
      System.out.println(row);
    }
  }

  private static String hitRatio(
      List<String> trace, int entries, LongFunction<Store<String, Blob>> open) {
    return String.format(Locale.ROOT, " %.1f |", hitPercent(trace, entries, open));
  }

  /** Replays keys of one length on a store that holds so many entries. */
  static double hitPercent(
      List<String> trace, int entries, LongFunction<Store<String, Blob>> open) {
    long hits = 0;
    try (Store<String, Blob> store = open.apply(budget(entries, trace.get(0).length(), open))) {
      for (String key : trace) {
        if (store.get(key) != null) {
          hits++;
        } else {
          store.add(key, VALUE);
        }
      }
    }
    return 100.0 * hits / trace.size();
  }

  /** Searches for the least budget that holds so many entries. */
  private static long budget(int entries, int width, LongFunction<Store<String, Blob>> open) {
    long tooSmall = 0;
    long enough = entries * (width + 1024L);
    while (enough - tooSmall > 1) {
      long middle = (tooSmall + enough) / 2;
      try (Store<String, Blob> store = open.apply(middle)) {
        for (int i = 0; i < entries; i++) {
          String digits = Integer.toString(i, Character.MAX_RADIX);
          store.addIfRoom(digits + " ".repeat(Math.max(0, width - digits.length())), VALUE);
        }
        if (store.entries() == entries) {
          enough = middle;
        } else {
          tooSmall = middle;
        }
      }
    }
    return enough;
  }
}
