/**
 * What happens when a cached method is called. An interceptor makes one of the provider's {@code
 * SharedCall}s, which learns of Spring's transactions and publishers from here. None of these
 * classes is supported.
 */
@NullMarked
package io.herdless.spring.call;

import org.jspecify.annotations.NullMarked;
