/** What the client and the server share: options, secrets and certificates. */
@NullMarked
package io.herdless.internal.transport;

import org.jspecify.annotations.NullMarked;
