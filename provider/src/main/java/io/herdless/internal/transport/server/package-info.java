/** The HTTP server, in either protocol: admission, limits and streamed answers. */
@NullMarked
package io.herdless.internal.transport.server;

import org.jspecify.annotations.NullMarked;
