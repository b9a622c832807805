package io.herdless.benchmarks.node;

/** What a {@link CatalogNode} can time. */
public enum Subject {
  /** A {@code @Cacheable} hit on a key that this node of two owns. */
  OWNER,
  /** The same on a key that the other node owns and has loaded. */
  MIRROR,
  /** The same on a single node with {@code herdless.store-by-value=false}. */
  BY_REFERENCE,
  CAFFEINE,
  /** A hit in a near cache that holds bytes, which is Hazelcast's default. */
  HAZELCAST_BINARY,
  /** A hit in a near cache that holds one object for all callers. */
  HAZELCAST_OBJECT,
  REDIS,
  BY_HAND,
  /** The query, with no cache. */
  H2,
  POSTGRESQL,
  /** All that a node does to hold a value that it has loaded. */
  HOLD,
  /** Decoding Herdless's bytes. */
  DECODE,
  /** Decoding them, and making the value ready for hits, as a peer does for its mirror. */
  FIRST_READ,
  /** A caller's copy of a held value, with no cache around it. */
  COPY,
  JDK_WRITE,
  JDK_READ
}
