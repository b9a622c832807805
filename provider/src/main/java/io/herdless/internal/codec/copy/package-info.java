/** Makes the copy that a hit returns, from a template of the decoded value. */
@NullMarked
package io.herdless.internal.codec.copy;

import org.jspecify.annotations.NullMarked;
