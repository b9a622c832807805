/** Maps that are bounded in bytes. */
@NullMarked
package io.herdless.internal.store;

import org.jspecify.annotations.NullMarked;
