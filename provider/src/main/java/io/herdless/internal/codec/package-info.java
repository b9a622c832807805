/** How keys and values become bytes, and the forms in which a node holds them. */
@NullMarked
package io.herdless.internal.codec;

import org.jspecify.annotations.NullMarked;
