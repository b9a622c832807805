package io.herdless.examples.demo;

/** A bar that grows along one line, and so reads the same in a terminal and in a log. */
final class Progress {
  private static final int WIDTH = 40;

  private final long total;
  private final long start = System.nanoTime();
  private int shown;

  Progress(String label, long total) {
    this.total = total;
    System.out.printf("%-20s[", label);
    System.out.flush();
  }

  void show(long done) {
    for (; shown < done * WIDTH / total; shown++) {
      System.out.print('#');
    }
    System.out.flush();
  }

  void finish() {
    show(total);
    System.out.printf("] %.1f s%n", (System.nanoTime() - start) / 1e9);
  }
}
