/** The tree of tagged nodes, which is the form of every other type. */
@NullMarked
package io.herdless.internal.codec.tagged;

import org.jspecify.annotations.NullMarked;
