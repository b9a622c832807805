/** What any package may use. Nothing here or below is supported. */
@NullMarked
package io.herdless.internal;

import org.jspecify.annotations.NullMarked;
