package io.herdless;

import java.io.Closeable;
import java.io.IOException;
import java.util.Collection;

/**
 * A source of the fleet's members, such as a service registry.
 *
 * <p>Herdless asks it from one background thread: at once, and then every {@code
 * herdless.refresh-interval}. If it throws or finds no one, the last good list stays in force.
 */
public interface Discovery extends Closeable {
  /**
   * Looks the members up.
   *
   * @return the URL of every member, this node included, as each gives it in {@code herdless.self}
   * @throws IOException if the members cannot be told now
   */
  Collection<String> peers() throws IOException;

  /** Called once, when the manager closes or takes its peers from elsewhere. */
  @Override
  default void close() throws IOException {}
}
