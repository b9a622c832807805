/** The {@code javax.cache} contract over a group: checks, refusals, listeners and MXBeans. */
@NullMarked
package io.herdless.internal.jcache;

import org.jspecify.annotations.NullMarked;
