package io.herdless.internal.settings;

import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/**
 * The properties of a node, with defaults applied.
 *
 * @param self null for a single node, which opens no socket
 * @param bind unresolved, and null exactly when {@code self} is
 * @param basePath starts and ends with a slash
 * @param ringHash {@code xxh3}, {@code crc32} or a class name
 * @param maxTotalBytes empty for a part of the heap
 */
public record NodeSettings(
    @Nullable String self,
    @Nullable InetSocketAddress bind,
    PeerSource peers,
    Duration refreshInterval,
    Protocol protocol,
    String basePath,
    String ringHash,
    int ringReplicas,
    Duration peerTimeout,
    Duration drainTimeout,
    Duration handoverWindow,
    int maxConcurrentLoads,
    int maxQueuedLoads,
    int maxKeyBytes,
    int maxValueBytes,
    OptionalLong maxTotalBytes,
    SecretSource secrets,
    @Nullable TlsSettings tls,
    boolean insecure,
    boolean showKeys) {}
