/** Reads and checks the {@code herdless.} properties. */
@NullMarked
package io.herdless.internal.settings;

import org.jspecify.annotations.NullMarked;
