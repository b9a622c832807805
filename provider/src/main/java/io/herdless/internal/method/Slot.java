package io.herdless.internal.method;

/**
 * One key of one cache.
 *
 * @param id the key as the cache compares it, which holds also for one with no {@code equals}
 */
record Slot(MethodCache cache, Object id) {}
