/** Consistent hashing, as groupcache does it. */
@NullMarked
package io.herdless.internal.ring;

import org.jspecify.annotations.NullMarked;
