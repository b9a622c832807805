/** What one node asks of another, and the answers. Knows nothing of rings or HTTP. */
@NullMarked
package io.herdless.internal.peer;

import org.jspecify.annotations.NullMarked;
