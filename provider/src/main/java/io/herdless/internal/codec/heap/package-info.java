/** What a decoded value weighs, and whether callers may share it. */
@NullMarked
package io.herdless.internal.codec.heap;

import org.jspecify.annotations.NullMarked;
