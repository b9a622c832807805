/** The asking side of the native protocol: lanes that batch, and the line or HTTP that carries. */
@NullMarked
package io.herdless.internal.transport.v1.asking;

import org.jspecify.annotations.NullMarked;
