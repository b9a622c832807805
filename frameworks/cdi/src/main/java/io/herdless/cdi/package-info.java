/**
 * A portable extension, which a container finds by itself. None of these classes is for
 * applications.
 */
@NullMarked
package io.herdless.cdi;

import org.jspecify.annotations.NullMarked;
