/** The Spring Boot starter. Its properties are supported; its classes are not. */
@NullMarked
package io.herdless.spring;

import org.jspecify.annotations.NullMarked;
