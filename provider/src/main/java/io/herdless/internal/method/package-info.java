/**
 * One call of a cached method, whatever its container: who runs it, who waits, and who may have its
 * result.
 */
@NullMarked
package io.herdless.internal.method;

import org.jspecify.annotations.NullMarked;
