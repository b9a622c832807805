package io.herdless.internal.annotation;

import org.jspecify.annotations.Nullable;

/** What a container gives JSR-107's annotations. */
public interface Host {
  /** The application's key generator or resolver factory of this class. */
  <T> T instanceOf(Class<T> type);

  /** The application's one object of this type, or null if it has none. */
  <T> @Nullable T find(Class<T> type);

  /**
   * The resolver factory or key generator for all methods that name none, or null if the
   * application has chosen none.
   */
  <T> @Nullable T defaultOf(Class<T> type);
}
