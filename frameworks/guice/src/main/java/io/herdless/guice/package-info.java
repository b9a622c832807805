/** JSR-107's annotations in Guice. */
@NullMarked
package io.herdless.guice;

import org.jspecify.annotations.NullMarked;
