package io.herdless.internal.annotation;

import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What a container gives JSR-107's annotations. */
public interface Host {
  /** The application's key generator or resolver factory of this class. */
  <T> T instanceOf(Class<T> type);

  /** The application's one object of this type, or null if it has none. */
  <T> @Nullable T find(Class<T> type);

  /** All its objects of this type, however they are qualified. */
  default <T> List<T> findAll(Class<T> type) {
    return Stream.ofNullable(find(type)).toList();
  }

  /**
   * The objects with transactions that the container has made so far, where {@link #findAll} cannot
   * look for them.
   */
  default List<Object> provisioned() {
    return List.of();
  }

  /**
   * The resolver factory or key generator for all methods that name none, or null if the
   * application has chosen none.
   */
  <T> @Nullable T defaultOf(Class<T> type);

  /** Whether there is such a default. It is asked at start-up, outside any request. */
  default boolean hasDefault(Class<?> type) {
    return defaultOf(type) != null;
  }

  /**
   * Whether the key generator or resolver factory that is asked for by this type may be one
   * caller's own, as one with a request's scope is. It must then not be kept for the next caller.
   */
  default boolean variesByCaller(Class<?> type) {
    return false;
  }
}
