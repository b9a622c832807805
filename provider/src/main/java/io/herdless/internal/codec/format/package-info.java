/** Chooses a cache's forms, and turns their failures into errors for its callers. */
@NullMarked
package io.herdless.internal.codec.format;

import org.jspecify.annotations.NullMarked;
