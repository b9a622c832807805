/** A cache's counts, latencies, hot keys and spans. */
@NullMarked
package io.herdless.internal.stats;

import org.jspecify.annotations.NullMarked;
