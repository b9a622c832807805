package io.herdless.benchmarks;

import java.util.List;

/** The processes of one system, and how long they took from launch to a first value. */
record Fleet(Kind kind, List<Node> nodes, long startNanos) {
  /** Asks all nodes at once, and adds up their answers. */
  Figures ask(Object... words) {
    nodes.forEach(node -> node.send(words));
    return nodes.stream().map(Node::answer).reduce(new Figures(), Figures::plus);
  }

  /** The node that reads, where only one does. */
  Node reader() {
    return nodes.get(0);
  }

  void open(String name, CacheSpec spec) {
    for (Node node : nodes) {
      node.ask(
          "open",
          name,
          spec.maxBytes(),
          spec.valueBytes(),
          spec.loadMillis(),
          spec.mirror(),
          spec.variant());
    }
  }

  long cpuNanos() {
    return nodes.stream().mapToLong(Node::cpuNanos).sum();
  }
}
