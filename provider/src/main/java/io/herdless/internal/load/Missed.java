package io.herdless.internal.load;

/**
 * What a look at one node gives for a key that it does not hold.
 *
 * @param id never changes, and is equal for exactly those keys that the cache takes to be one
 */
public record Missed(Object id) {}
