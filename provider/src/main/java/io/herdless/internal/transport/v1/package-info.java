/** The native protocol, version 1: its messages, and the side that answers. */
@NullMarked
package io.herdless.internal.transport.v1;

import org.jspecify.annotations.NullMarked;
