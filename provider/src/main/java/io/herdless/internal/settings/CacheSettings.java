package io.herdless.internal.settings;

import io.herdless.StoreType;
import java.time.Duration;
import java.util.List;

/** The properties of one cache, with defaults applied. */
public record CacheSettings(
    long maxBytes,
    double hotFraction,
    StoreType store,
    Duration loadTimeout,
    String version,
    boolean rememberAbsent,
    List<String> allowedClasses,
    List<String> applicationPackages,
    boolean strictClasses) {}
