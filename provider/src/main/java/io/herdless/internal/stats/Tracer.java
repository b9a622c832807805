package io.herdless.internal.stats;

import org.jspecify.annotations.Nullable;

/**
 * Where a node reports misses and loads as spans. A parent travels as text that only the tracer
 * reads.
 */
public interface Tracer {
  /** A longer parent is not sent. */
  int MAX_PARENT_LENGTH = 1024;

  /** Work that has begun. */
  interface Span {
    /** What makes this the parent of a load on another node. */
    String asParent();

    /** Runs a step with this as the thread's current span. */
    void within(Runnable step);

    void end(@Nullable Throwable failure);

    default void during(Runnable work) {
      Throwable failure = null;
      try {
        within(work);
      } catch (Throwable e) {
        failure = e;
        throw e;
      } finally {
        end(failure);
      }
    }
  }

  /** Begins a child of the calling thread's span. */
  Span miss(String cache);

  /** Begins a call of the loader. The parent is empty if the caller was not traced. */
  Span load(String cache, String parent);
}
