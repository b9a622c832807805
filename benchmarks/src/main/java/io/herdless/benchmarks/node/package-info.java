/** What runs in the measured Java processes. */
@NullMarked
package io.herdless.benchmarks.node;

import org.jspecify.annotations.NullMarked;
