/** The HTTP client and server, the two protocols, and authentication. */
@NullMarked
package io.herdless.internal.transport;

import org.jspecify.annotations.NullMarked;
