/** Which classes a cache may create, and what is known of each. */
@NullMarked
package io.herdless.internal.codec.types;

import org.jspecify.annotations.NullMarked;
