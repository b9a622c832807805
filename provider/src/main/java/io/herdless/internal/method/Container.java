package io.herdless.internal.method;

import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.UnaryOperator;

/** What an application's framework knows of the thread that calls a cached method. */
public abstract class Container {
  /** Counts the methods that have run with no tenant, or whatever else their keys read. */
  final AtomicLong losses = new AtomicLong();

  /** What this thread is in the middle of. */
  public abstract Transaction transaction();

  /** Writes to the application's log. */
  public abstract void warn(String message);

  /** False on an event loop. */
  public boolean mayBlock() {
    return true;
  }

  /** Each takes a task, and gives one that runs with the context of the thread that asked. */
  protected List<UnaryOperator<Runnable>> decorators() {
    return List.of();
  }

  /** This thread's context as it is now. */
  public final CapturedContext capture() {
    return new CapturedContext(decorators(), mayBlock());
  }
}
