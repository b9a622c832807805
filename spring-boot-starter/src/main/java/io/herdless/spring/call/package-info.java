/**
 * What happens when a cached method is called. An interceptor makes a {@code SharedCall} of the
 * kind that the return type needs. That returns a value that this node holds, and leaves all else
 * to a {@code Miss}. None of these classes is supported.
 */
@NullMarked
package io.herdless.spring.call;

import org.jspecify.annotations.NullMarked;
