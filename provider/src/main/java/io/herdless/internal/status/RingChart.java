package io.herdless.internal.status;

import io.herdless.internal.status.Status.Node;
import java.util.ArrayList;
import java.util.DoubleSummaryStatistics;
import java.util.List;

/**
 * Draws the ring, clockwise by URL. A node's thousands of points would be a blur, so they are
 * gathered into one arc as long as its share.
 *
 * <p>Detail goes as arcs get short: first the percentages, then the nodes' numbers, then the gaps.
 * A node that needs attention gets a pin once its arc is too short to be seen.
 */
final class RingChart {
  private static final double RADIUS = 88;
  private static final double OUTSIDE = 124;
  private static final double PINS = 113;

  // As fractions of a turn.
  private static final double GAP = 0.003;
  private static final double ROOM_FOR_PERCENT = 0.06;
  private static final double ROOM_FOR_NUMBER = 0.035;

  private static final int MOST_WITH_GAPS = 120;

  private RingChart() {}

  /** Numbers the nodes from 1, in the order given. */
  static Html of(List<Node> nodes) {
    DoubleSummaryStatistics shares =
        nodes.stream().mapToDouble(Node::share).filter(share -> share > 0).summaryStatistics();
    boolean gaps = shares.getCount() > 1 && shares.getCount() <= MOST_WITH_GAPS;
    List<Html> arcs = new ArrayList<>();
    List<Html> marks = new ArrayList<>();
    double start = 0;
    for (int i = 0; i < nodes.size(); i++) {
      Node node = nodes.get(i);
      if (node.share() > 0) {
        // With no gap, each arc runs on under the next, or a seam would show between them.
        double gap = gaps ? Math.min(GAP, node.share() / 3) : 0;
        double end =
            gaps ? start + node.share() - gap / 2 : Math.min(1, start + node.share() + GAP);
        arcs.add(arc(node, start + gap / 2, end));
        marks.add(marks(node, i + 1, start + node.share() / 2, shares.getAverage()));
        start += node.share();
      }
    }
    String count = Units.count(shares.getCount());
    String noun = shares.getCount() == 1 ? "node" : "nodes";
    return Html.of(
        """
        <svg viewBox="-150 -138 300 276" role="img" aria-label="A ring of {} {}, with each one's share of the keys">
        {}{}<text class="count" y="-14">{}</text><text class="note" y="14">{}</text><text class="note" y="31">{}</text>
        </svg>""",
        count,
        noun,
        Html.join(arcs.stream()),
        Html.join(marks.stream()),
        count,
        noun,
        shares.getCount() <= 1
            ? ""
            : Units.percent(shares.getMin()) + " to " + Units.percent(shares.getMax()));
  }

  /** In two halves, since one SVG arc cannot be a whole circle. */
  private static Html arc(Node node, double from, double to) {
    Standing standing = Standing.of(node);
    return Html.of(
        "<path class=\"{}\" d=\"M{}{}{}\"><title>{}: {}, {}</title></path>",
        standing.cssClass(),
        x(from, RADIUS) + " " + y(from, RADIUS),
        curveTo((from + to) / 2),
        curveTo(to),
        node.url(),
        Units.percent(node.share()),
        standing.label);
  }

  private static Html marks(Node node, int number, double middle, double meanShare) {
    // Neighbours of one size would otherwise differ in having a label by chance.
    double room = Math.min(meanShare, node.share() * 1.25);
    Standing standing = Standing.of(node);
    if (room < ROOM_FOR_NUMBER) {
      double radius = node.self() ? OUTSIDE : PINS;
      return standing.isOrdinary()
          ? Html.NONE
          : Html.of(
              "<circle class=\"{}\" cx=\"{}\" cy=\"{}\" r=\"4.5\"><title>{}: {}</title></circle>",
              standing.cssClass(),
              x(middle, radius),
              y(middle, radius),
              node.url(),
              standing.label);
    }
    return Html.of(
        "<text class=\"number\" x=\"{}\" y=\"{}\">{}</text>{}",
        x(middle, RADIUS),
        y(middle, RADIUS),
        number,
        room < ROOM_FOR_PERCENT
            ? Html.NONE
            : Html.of(
                "<text class=\"note\" x=\"{}\" y=\"{}\">{}</text>",
                x(middle, OUTSIDE + 6),
                y(middle, OUTSIDE - 4),
                Units.percent(node.share())));
  }

  private static String curveTo(double turn) {
    return "A" + RADIUS + " " + RADIUS + " 0 0 1 " + x(turn, RADIUS) + " " + y(turn, RADIUS);
  }

  private static String x(double turn, double radius) {
    return Units.decimal(radius * Math.sin(2 * Math.PI * turn), 2);
  }

  private static String y(double turn, double radius) {
    return Units.decimal(-radius * Math.cos(2 * Math.PI * turn), 2);
  }
}
