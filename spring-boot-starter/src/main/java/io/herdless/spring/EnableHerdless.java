package io.herdless.spring;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.context.annotation.Import;

/**
 * Turns caching on in a Spring application with no Boot, and has each {@code @Cacheable} or
 * {@code @CacheResult} method run once for the whole fleet. It needs Spring Framework 6.2 or later.
 *
 * <p>It includes {@link EnableCaching}. To set that annotation's order or mode, put both on one
 * class.
 */
@Documented
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.TYPE)
@Import({Enabling.class, DefaultCaching.UnlessStated.class})
public @interface EnableHerdless {}
