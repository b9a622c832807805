/** The path of a get, and singleflight. Knows nothing of JCache or HTTP. */
@NullMarked
package io.herdless.internal.group;

import org.jspecify.annotations.NullMarked;
