/** Herdless's statistics as Micrometer meters. Needs {@code io.micrometer:micrometer-core}. */
@NullMarked
package io.herdless.micrometer;

import org.jspecify.annotations.NullMarked;
