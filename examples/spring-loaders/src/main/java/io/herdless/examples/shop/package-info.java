/** A Spring Boot service whose instances together query the database once for each key. */
@NullMarked
package io.herdless.examples.shop;

import org.jspecify.annotations.NullMarked;
