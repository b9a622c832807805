/** Ports and processes for the tests, the examples and the benchmarks. */
@NullMarked
package io.herdless.launch;

import org.jspecify.annotations.NullMarked;
