package io.herdless.internal.settings;

import org.jspecify.annotations.Nullable;

/**
 * A cache that the properties declare, by naming at least one of these classes.
 *
 * @param loader the name of a {@code CacheLoader}, or of a {@code Factory} of one
 * @param keyType a class name, which may end in {@code []}
 * @param valueType a class name, which may end in {@code []}
 */
public record CacheDeclaration(
    String name, @Nullable String loader, @Nullable String keyType, @Nullable String valueType) {}
