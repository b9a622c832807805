package io.herdless.benchmarks.node;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;

/** A value as applications have them: a mutable bean with five children. */
public final class Order implements Serializable {
  private static final long serialVersionUID = 1;

  /** One of the children. */
  public static final class Line implements Serializable {
    private static final long serialVersionUID = 1;

    String product = "";
    int quantity;
    long cents;
  }

  int id;
  String customer;

  @SuppressWarnings("serial") // It is an ArrayList.
  List<Line> lines = new ArrayList<>();

  Order(int id) {
    this.id = id;
    customer = "customer-" + id;
    for (int i = 1; i <= 5; i++) {
      Line line = new Line();
      line.product = "product-" + (id + i);
      line.quantity = i;
      line.cents = 100L * id + i;
      lines.add(line);
    }
  }

  void check(int expected) {
    if (id != expected || lines.size() != 5 || lines.get(4).cents != 100L * id + 5) {
      throw new IllegalStateException("Wrong order for " + expected);
    }
  }
}
