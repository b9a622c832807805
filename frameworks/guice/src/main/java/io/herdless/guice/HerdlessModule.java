package io.herdless.guice;

import com.google.inject.Binder;
import com.google.inject.Injector;
import com.google.inject.matcher.Matchers;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;

/**
 * Makes a method with JSR-107's {@code @CacheResult} run once for the whole fleet. Install one in
 * each injector, in place of any other module for those annotations.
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
    Interception interception = new Interception(binder.getProvider(Injector.class));
    installed.add(interception);
    binder.bindListener(Matchers.any(), interception);
    binder.requestInjection(interception);
  }

  /** Hands the node's entries to its peers, and closes it. Annotated methods then simply run. */
  @Override
  public void close() {
    installed.forEach(Interception::close);
  }
}
