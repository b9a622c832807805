/**
 * What every framework's start-up needs, and JSR-107's annotations for a container that has none.
 */
@NullMarked
package io.herdless.internal.annotation;

import org.jspecify.annotations.NullMarked;
