/** Finds the fleet's members in a list, a file, DNS or a JGroups cluster. */
@NullMarked
package io.herdless.internal.discovery;

import org.jspecify.annotations.NullMarked;
