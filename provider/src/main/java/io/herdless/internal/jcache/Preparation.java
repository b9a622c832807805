package io.herdless.internal.jcache;

import java.util.Properties;
import java.util.function.Consumer;

/**
 * No properties, but what a framework must do to a manager that is made for it. It travels as
 * properties so that the manager is the provider's own, which the application's code finds too.
 */
public final class Preparation extends Properties {
  private static final long serialVersionUID = 1;

  /** Runs before the manager has any cache. */
  final transient Consumer<NodeManager> declare;

  /** Runs before it lets peers in. */
  final transient Consumer<NodeManager> createCaches;

  public Preparation(Consumer<NodeManager> declare, Consumer<NodeManager> createCaches) {
    this.declare = declare;
    this.createCaches = createCaches;
  }
}
