package io.herdless.internal.method;

import org.jspecify.annotations.Nullable;

/** What a method gave, which may be null. */
record Result(@Nullable Object get) {}
