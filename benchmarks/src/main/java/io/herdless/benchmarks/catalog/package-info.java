/** A shop's products in a database, and the shapes in which an application would cache them. */
@NullMarked
package io.herdless.benchmarks.catalog;

import org.jspecify.annotations.NullMarked;
