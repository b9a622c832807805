/** A node's threads and its log. */
@NullMarked
package io.herdless.internal.runtime;

import org.jspecify.annotations.NullMarked;
