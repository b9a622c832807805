/** A node's threads, its log and its hold on JMX names. */
@NullMarked
package io.herdless.internal.runtime;

import org.jspecify.annotations.NullMarked;
