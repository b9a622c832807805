/** Both ends of the native protocol, version 1. */
@NullMarked
package io.herdless.internal.transport.v1;

import org.jspecify.annotations.NullMarked;
