/** Requests to peers, in either protocol: connections, retries and timeouts. */
@NullMarked
package io.herdless.internal.transport.client;

import org.jspecify.annotations.NullMarked;
