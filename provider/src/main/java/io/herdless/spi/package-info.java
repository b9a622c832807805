/** The provider that {@code javax.cache.Caching} finds. */
@NullMarked
package io.herdless.spi;

import org.jspecify.annotations.NullMarked;
