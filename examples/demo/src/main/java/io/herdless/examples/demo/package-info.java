/**
 * Three processes in front of one SQL database. {@link io.herdless.examples.demo.Node} is the
 * application; the rest starts it, feeds it keys and counts.
 */
@NullMarked
package io.herdless.examples.demo;

import org.jspecify.annotations.NullMarked;
