package io.herdless.guice;

import com.google.inject.Binder;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;

/**
 * Makes a method with JSR-107's {@code @CacheResult} run once for the whole fleet. Install it in
 * the root injector, in place of any other module for those annotations. It serves that injector's
 * children and private modules too.
 *
 * <p>Guice has no end of its own. The node drains when the JVM exits, when its web application is
 * undeployed, or when this module is closed.
 */
public final class HerdlessModule implements com.google.inject.Module, AutoCloseable {
  private final List<Interception> installed = new CopyOnWriteArrayList<>();

  /** Creates a module that has started nothing yet. */
  public HerdlessModule() {}

  @Override
  public void configure(Binder binder) {
    installed.add(Interception.install(binder));
  }

  /** Hands the node's entries to its peers, and closes it. Annotated methods then simply run. */
  @Override
  public void close() {
    installed.forEach(Interception::close);
  }
}
