package io.herdless.internal.settings;

import static io.herdless.internal.settings.Property.Scope.CACHES;
import static io.herdless.internal.settings.Property.Scope.NODE;
import static io.herdless.internal.settings.Property.Scope.ONE_CACHE;

import java.util.Locale;

/** Every property that there is, with its default as a user would write it. */
enum Property {
  SELF("self", NODE, ""),
  BIND("bind", NODE, ""),
  PEERS("peers", NODE, ""),
  REFRESH_INTERVAL("refresh-interval", NODE, "2s"),
  DNS_SERVERS("dns-servers", NODE, ""),
  PROTOCOL("protocol", NODE, "native"),
  BASE_PATH("base-path", NODE, "/_herdless/", "/_groupcache/"),
  RING_HASH("ring.hash", NODE, "xxh3", "crc32"),
  RING_REPLICAS("ring.replicas", NODE, "2048", "50"),
  PEER_TIMEOUT("peer-timeout", NODE, "2s"),
  DRAIN_TIMEOUT("drain-timeout", NODE, "10s"),
  HANDOVER_WINDOW("handover-window", NODE, "5m"),
  MAX_CONCURRENT_LOADS("max-concurrent-loads", NODE, "1024"),
  MAX_QUEUED_LOADS("max-queued-loads", NODE, "8192"),
  MAX_KEY_BYTES("max-key-bytes", NODE, "64KiB"),
  MAX_VALUE_BYTES("max-value-bytes", NODE, "64MiB"),
  MAX_TOTAL_BYTES("max-total-bytes", NODE, ""),
  SECRET("secret", NODE, ""),
  SECRET_FILE("secret-file", NODE, ""),
  TLS_CERTIFICATE("tls.certificate", NODE, ""),
  TLS_PRIVATE_KEY("tls.private-key", NODE, ""),
  TLS_CA("tls.ca", NODE, ""),
  TLS_KEY_STORE("tls.key-store", NODE, ""),
  TLS_KEY_STORE_PASSWORD("tls.key-store-password", NODE, ""),
  TLS_KEY_STORE_PASSWORD_FILE("tls.key-store-password-file", NODE, ""),
  TLS_TRUST_STORE("tls.trust-store", NODE, ""),
  TLS_TRUST_STORE_PASSWORD("tls.trust-store-password", NODE, ""),
  TLS_TRUST_STORE_PASSWORD_FILE("tls.trust-store-password-file", NODE, ""),
  TLS_CLIENT_AUTH("tls.client-auth", NODE, "false"),
  INSECURE("insecure", NODE, "false"),
  SHOW_KEYS("status.show-keys", NODE, "false"),
  MAX_BYTES("max-bytes", CACHES, "64MiB"),
  HOT_FRACTION("hot-fraction", CACHES, "0.125"),
  STORE("store", CACHES, "heap"),
  STORE_BY_VALUE("store-by-value", CACHES, "true"),
  LOAD_TIMEOUT("load-timeout", CACHES, "60s"),
  VERSION("version", CACHES, ""),
  REMEMBER_ABSENT("remember-absent", CACHES, "false"),
  ALLOWED_CLASSES("allowed-classes", CACHES, ""),
  APPLICATION_PACKAGES("application-packages", CACHES, ""),
  STRICT_CLASSES("strict-classes", CACHES, "false"),
  LOADER("loader", ONE_CACHE, ""),
  KEY_TYPE("key-type", ONE_CACHE, ""),
  VALUE_TYPE("value-type", ONE_CACHE, "");

  /** What a property can be set for. */
  enum Scope {
    NODE,
    /** All caches, or one. */
    CACHES,
    ONE_CACHE
  }

  static final String PREFIX = "herdless.";

  /** The Spring Boot starter reads these itself. */
  static final String STARTER_PREFIX = PREFIX + "spring.";

  static final String CACHE_PREFIX = PREFIX + "cache.";

  private final String shortName;
  private final Scope scope;
  private final String nativeDefault;
  private final String groupcacheDefault;

  Property(String shortName, Scope scope, String fallback) {
    this(shortName, scope, fallback, fallback);
  }

  Property(String shortName, Scope scope, String nativeDefault, String groupcacheDefault) {
    this.shortName = shortName;
    this.scope = scope;
    this.nativeDefault = nativeDefault;
    this.groupcacheDefault = groupcacheDefault;
  }

  /** Spells a property's or a cache's name as an environment variable has it. */
  static String variable(String name) {
    return name.replaceAll("[^A-Za-z0-9]", "_").toUpperCase(Locale.ROOT);
  }

  String shortName() {
    return shortName;
  }

  String fullName() {
    return PREFIX + shortName;
  }

  String fullName(String cache) {
    return CACHE_PREFIX + cache + "." + shortName;
  }

  Scope scope() {
    return scope;
  }

  /** Returns the default, which is empty if there is none. */
  String defaultFor(Protocol protocol) {
    return protocol == Protocol.GROUPCACHE ? groupcacheDefault : nativeDefault;
  }

  /** Whether the value must never be shown. */
  boolean confidential() {
    return this == SECRET || this == TLS_KEY_STORE_PASSWORD || this == TLS_TRUST_STORE_PASSWORD;
  }
}
