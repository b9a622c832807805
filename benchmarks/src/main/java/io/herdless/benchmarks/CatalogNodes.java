package io.herdless.benchmarks;

import io.herdless.benchmarks.Lab.Contender;
import io.herdless.benchmarks.catalog.Shape;
import io.herdless.benchmarks.node.Subject;
import io.herdless.launch.Ports;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import java.util.function.UnaryOperator;

/**
 * The processes that time some subjects. Each system has a JVM of its own, so that none shapes the
 * code that is compiled for another. A brief run saves the time, and has one fleet do everything.
 */
final class CatalogNodes {
  /**
   * By default a full collection leaves some dead objects, which would be weighed as live. And in a
   * virtual machine, the first write to a page of the heap can cost more than the copy it holds.
   */
  private static final List<String> FLAGS =
      List.of("-Dnode.catalog=true", "-XX:MarkSweepDeadRatio=0", "-XX:+AlwaysPreTouch");

  private record Entry(String name, Subject subject, Fleet fleet) {}

  private final Lab lab;
  private final List<Entry> entries = new ArrayList<>();
  private final Set<Shape> warm = EnumSet.noneOf(Shape.class);

  CatalogNodes(Lab lab) {
    this.lab = lab;
  }

  void add(String name, Subject subject) {
    add(name, subject, "-");
  }

  /** Starts the subject, which finds its server at this address. */
  void add(String name, Subject subject, Object address) {
    Fleet fleet = fleet(lab.options.brief() ? Subject.OWNER : subject);
    if (subject == Subject.OWNER || subject == Subject.MIRROR) {
      fleet.ask("open", subject, address);
    } else {
      fleet.reader().ask("open", subject, address);
    }
    entries.add(new Entry(name, subject, fleet));
  }

  /**
   * Times every subject on this value. The first size of a shape has the whole warm-up. A later
   * size has a quarter of it, to compile again what the longer loops have undone.
   */
  Rounds measure(
      Shape shape, int rows, int warmUpMillis, int rounds, UnaryOperator<Figures> convert) {
    List<Contender> contenders = contenders(shape, rows, convert);
    boolean first = warm.add(shape);
    for (int i = 0; i < contenders.size(); i++) {
      // Herdless's subjects share a JVM, and so warm each other's code. The JDK's get as long.
      Subject subject = entries.get(i).subject();
      int share = subject == Subject.JDK_READ || subject == Subject.JDK_WRITE ? 2 : 1;
      if (first) {
        lab.warmUp(contenders.get(i), share * warmUpMillis);
      } else {
        lab.settle();
        var unused = contenders.get(i).turn().apply(share * warmUpMillis / 4);
      }
    }
    return lab.alternate(contenders, 0, lab.options.millis() / 16, rounds);
  }

  /** Gives each subject this value. A turn's figures are the node's answer, converted. */
  private List<Contender> contenders(Shape shape, int rows, UnaryOperator<Figures> convert) {
    List<Contender> contenders = new ArrayList<>();
    for (Entry entry : entries) {
      if (entry.subject() == Subject.MIRROR) {
        entry.fleet().nodes().get(1).ask("prepare", Subject.OWNER, shape, rows);
      }
      Node node = entry.fleet().reader();
      node.ask("prepare", entry.subject(), shape, rows);
      contenders.add(
          new Contender(
              entry.name(),
              entry.fleet(),
              millis -> convert.apply(node.ask("time", entry.subject(), millis))));
    }
    return contenders;
  }

  private Fleet fleet(Subject subject) {
    return switch (subject) {
      case OWNER, MIRROR ->
          lab.fleet(
              "catalog", () -> lab.launch(Kind.HERDLESS, "catalog", Ports.freeUrls(2), 2, FLAGS));
      case BY_REFERENCE -> single(Kind.HERDLESS, "by-reference");
      case HOLD, DECODE, FIRST_READ, COPY -> single(Kind.HERDLESS, "codec");
      case CAFFEINE -> single(Kind.CAFFEINE, "caffeine");
      case HAZELCAST_BINARY -> single(Kind.HAZELCAST, "near-binary");
      case HAZELCAST_OBJECT -> single(Kind.HAZELCAST, "near-object");
      case REDIS -> single(Kind.REDIS, "redis-client");
      case POSTGRESQL -> single(Kind.POSTGRESQL, "postgresql-client");
      // These have no cache, and Caffeine's kind is the one with no flags of its own.
      case H2, BY_HAND -> single(Kind.CAFFEINE, "uncached");
      case JDK_WRITE, JDK_READ -> single(Kind.CAFFEINE, "jdk");
    };
  }

  private Fleet single(Kind kind, String label) {
    return lab.fleet(label, () -> lab.launch(kind, label, List.of(), 1, FLAGS));
  }
}
