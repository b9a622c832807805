/** What Herdless adds to {@code javax.cache}. Most applications need none of it. */
@NullMarked
package io.herdless;

import org.jspecify.annotations.NullMarked;
