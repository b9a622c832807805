/** The harness: it starts fleets, lets them take turns, and reports. */
@NullMarked
package io.herdless.benchmarks;

import org.jspecify.annotations.NullMarked;
