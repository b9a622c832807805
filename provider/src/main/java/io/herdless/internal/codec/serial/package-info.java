/** Java serialization, bounded and behind the allow-list. */
@NullMarked
package io.herdless.internal.codec.serial;

import org.jspecify.annotations.NullMarked;
