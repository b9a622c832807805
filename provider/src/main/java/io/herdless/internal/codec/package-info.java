/** What every form of keys and values shares, and what a node holds of them. */
@NullMarked
package io.herdless.internal.codec;

import org.jspecify.annotations.NullMarked;
