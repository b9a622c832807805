/** Pulling entries from the nodes that held them before the fleet changed. */
@NullMarked
package io.herdless.internal.handover;

import org.jspecify.annotations.NullMarked;
