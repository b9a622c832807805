package io.herdless.internal.settings;

import io.herdless.StoreType;
import java.time.Duration;
import java.util.List;

/**
 * The properties of one cache, with defaults applied.
 *
 * @param sharesBudget whether {@code maxBytes} is only the most that it may take of the node's
 *     total
 * @param storeByValue always true off the heap, where there is no object to share
 */
public record CacheSettings(
    long maxBytes,
    boolean sharesBudget,
    double hotFraction,
    StoreType store,
    boolean storeByValue,
    Duration loadTimeout,
    String version,
    boolean rememberAbsent,
    List<String> allowedClasses,
    List<String> applicationPackages,
    boolean strictClasses) {}
