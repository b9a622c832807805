/** The wiring of a node, with or without peers. */
@NullMarked
package io.herdless.internal.node;

import org.jspecify.annotations.NullMarked;
