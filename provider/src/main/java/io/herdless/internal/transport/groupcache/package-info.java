/** Both ends of Go groupcache's protocol. */
@NullMarked
package io.herdless.internal.transport.groupcache;

import org.jspecify.annotations.NullMarked;
