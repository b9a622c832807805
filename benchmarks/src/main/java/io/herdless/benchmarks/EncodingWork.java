package io.herdless.benchmarks;

import io.herdless.benchmarks.catalog.Shape;
import io.herdless.benchmarks.node.Subject;
import java.util.List;
import java.util.Objects;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;

/** The codec beside the JDK's serialization, on lists of entities of growing length. */
final class EncodingWork {
  private static final String NANOS = "nanos";
  private static final String JDK = "The JDK";

  /** From this size, one call may outlast a turn. */
  private static final int LARGE = 10_000;

  private final Lab lab;
  private final int rows;
  private final Rounds measured;

  private EncodingWork(Lab lab, int rows, Rounds measured) {
    this.lab = lab;
    this.rows = rows;
    this.measured = measured;
  }

  static void run(Lab lab) {
    CatalogNodes nodes = new CatalogNodes(lab);
    for (Subject subject :
        List.of(
            Subject.HOLD,
            Subject.DECODE,
            Subject.FIRST_READ,
            Subject.COPY,
            Subject.JDK_WRITE,
            Subject.JDK_READ)) {
      nodes.add(subject.name(), subject);
    }
    List<Integer> sizes = lab.options.brief() ? List.of(20) : List.of(20, 1000, LARGE, 100_000);
    for (int rows : sizes) {
      lab.report.section(
          "Encoding %,d entities".formatted(rows),
          "The codec alone, on one thread. A miss is all that a node does to hold a loaded value: it encodes it, decodes it as a"
              + " check, and makes it ready to copy. A peer's first read is the last two of those steps. A node never only encodes,"
              + " so that figure is the miss less the first read, round by round. Beside a miss, the JDK writes and reads."
              + " The budget and the live heap leave out the key and the store's own overhead for an entry.");
      Rounds measured =
          nodes.measure(
              Shape.ENTITIES,
              rows,
              lab.options.warmUpMillis() / 6,
              rows < LARGE ? lab.options.rounds() : lab.options.fewRounds(),
              answer -> answer);
      new EncodingWork(lab, rows, measured).report();
    }
  }

  private void report() {
    double[] miss = perRow(Subject.HOLD, NANOS);
    double[] firstRead = perRow(Subject.FIRST_READ, NANOS);
    double[] write = perRow(Subject.JDK_WRITE, NANOS);
    double[] read = perRow(Subject.JDK_READ, NANOS);
    Target level = Target.atLeast(1, JDK);
    compare("encode, by difference", byRound(i -> miss[i] - firstRead[i]), write, level);
    compare("decode", perRow(Subject.DECODE, NANOS), read, level);
    compare("a peer's first read", firstRead, read, level);
    compare("a miss", miss, byRound(i -> write[i] + read[i]), level);
    compare("a later copy", perRow(Subject.COPY, NANOS), read);

    String size = "bytes a row";
    Rounds sizes = new Rounds(List.of());
    add(sizes, "Herdless, encoded", size, perRow(Subject.HOLD, "bytes"));
    add(sizes, "Herdless, against the budget", size, perRow(Subject.HOLD, "budget"));
    add(sizes, "Herdless, live heap", size, perRow(Subject.HOLD, "heap"));
    add(sizes, JDK, size, perRow(Subject.JDK_WRITE, "bytes"));
    lab.report.plain(sizes, size);
  }

  private void compare(String step, double[] ours, double[] theirs, Target... targets) {
    String figure = step + ", ns a row";
    Rounds rounds = new Rounds(List.of());
    add(rounds, "Herdless", figure, ours);
    add(rounds, JDK, figure, theirs);
    lab.report.less(rounds, figure, targets);
  }

  private static void add(Rounds rounds, String system, String figure, double[] values) {
    for (double value : values) {
      rounds.add(system, new Figures().with(figure, value));
    }
  }

  private double[] perRow(Subject subject, String figure) {
    double[] whole = Objects.requireNonNull(measured.series(figure).get(subject.name()));
    return IntStream.range(0, whole.length).mapToDouble(i -> whole[i] / rows).toArray();
  }

  private double[] byRound(IntToDoubleFunction figure) {
    return IntStream.range(0, perRow(Subject.HOLD, NANOS).length).mapToDouble(figure).toArray();
  }
}
