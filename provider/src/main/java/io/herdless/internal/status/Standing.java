package io.herdless.internal.status;

import io.herdless.PeerStatistics.State;
import java.util.Locale;

/** How the page shows a node, in the order that a long list of nodes needs a reader's attention. */
enum Standing {
  SELF("this node"),
  DOWN("down"),
  LEAVING("leaving"),
  DISAGREES("disagreeing"),
  UP("up"),
  UNASKED("slow to answer");

  final String label;

  Standing(String label) {
    this.label = label;
  }

  static Standing of(Status.Node node) {
    if (node.state() != State.UP) {
      return node.state() == State.DOWN ? DOWN : LEAVING;
    }
    if (node.self()) {
      return SELF;
    }
    if (node.disagreement() != null) {
      return DISAGREES;
    }
    return node.asked() ? UP : UNASKED;
  }

  boolean isOrdinary() {
    return this == UP || this == UNASKED;
  }

  String cssClass() {
    return name().toLowerCase(Locale.ROOT);
  }
}
