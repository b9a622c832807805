/** Who is in the fleet, who is up, who owns a key, and the handover at close. */
@NullMarked
package io.herdless.internal.cluster;

import org.jspecify.annotations.NullMarked;
