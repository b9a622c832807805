package io.herdless.internal.method;

import org.jspecify.annotations.Nullable;

/** What a method gave, which may be null. */
@FunctionalInterface
interface Result {
  @Nullable Object get();
}
