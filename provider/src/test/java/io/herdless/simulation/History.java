package io.herdless.simulation;

import java.util.Locale;

/** What happened in a run, for a person to read. It is written only when a run is repeated. */
final class History {
  private final EventLoop loop;
  private final StringBuilder lines;

  History(EventLoop loop, boolean written) {
    this.loop = loop;
    lines = written ? new StringBuilder() : null;
  }

  /** Adds a line of words, with the time and who it is about. */
  void add(Object who, Object... words) {
    if (lines != null && !loop.isOver()) {
      lines.append(String.format(Locale.ROOT, "%11.3f ms  %-8s", (double) loop.now() / 1e6, who));
      for (Object word : words) {
        lines.append(' ').append(word);
      }
      lines.append('\n');
    }
  }

  @Override
  public String toString() {
    return lines == null ? "" : lines.toString();
  }
}
