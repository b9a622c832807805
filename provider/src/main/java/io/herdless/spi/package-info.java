/** The provider that {@code javax.cache.Caching} finds, and the wiring of a node. */
@NullMarked
package io.herdless.spi;

import org.jspecify.annotations.NullMarked;
