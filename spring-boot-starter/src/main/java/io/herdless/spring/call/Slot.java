package io.herdless.spring.call;

/**
 * One key of one cache.
 *
 * @param id the key as the cache compares it, which holds also for one with no {@code equals}
 */
record Slot(SpringCache cache, Object id) {}
