package io.herdless.benchmarks;

/** A system under test, with the settings that it is given. */
enum Kind {
  HERDLESS(
      "Herdless",
      "defaults, but `handover-window=0`, so that a new fleet acts as one that has been up for 5 minutes"),
  BASELINE("Baseline", "the Herdless jar that `bench.baseline` names, with the same settings"),
  HAZELCAST(
      "Hazelcast",
      "embedded members, TCP-IP join on 127.0.0.1, no wait before a join; no backups, near cache, statistics or metrics;"
          + " binary format, default partitions and threads, the recommended `--add-opens` flags; both IMap with a MapLoader"
          + " (offloaded only where loads are slow) and JCache read-through"),
  GO(
      "Go groupcache",
      "`GOGC=400`, 1,024 idle connections a peer, no compression, a `ByteViewSink`, 2,048 replicas of a mixed CRC-32;"
          + " where the mirror is off, one group for each owner with no budget on other nodes, and its counters must show an empty hot cache"),
  CAFFEINE(
      "Caffeine",
      "JCache read-through with no statistics or expiry; bounded means ten times the keys"),
  REDIS(
      "Redis",
      "`redis-server` on loopback with no persistence, through Spring Data Redis and Lettuce"),
  POSTGRESQL(
      "PostgreSQL",
      "a new database with default settings, over TCP on loopback, through Hibernate and one open connection");

  final String title;
  final String settings;

  Kind(String title, String settings) {
    this.title = title;
    this.settings = settings;
  }

  boolean isHerdless() {
    return this == HERDLESS || this == BASELINE;
  }
}
