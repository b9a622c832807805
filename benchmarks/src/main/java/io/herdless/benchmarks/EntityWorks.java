package io.herdless.benchmarks;

import io.herdless.benchmarks.catalog.Shape;
import io.herdless.benchmarks.node.Subject;
import java.io.IOException;
import java.util.List;
import java.util.Optional;

/** What a {@code @Cacheable} hit costs on the values that real queries return. */
final class EntityWorks {
  private static final String TIME = "µs a call";
  private static final String OWNER = "Herdless on the owner";
  private static final String MIRROR = "Herdless from the mirror";
  private static final String BY_REFERENCE = "Herdless by reference";
  private static final String CAFFEINE = "Caffeine";
  private static final String NEAR_OBJECT = "Hazelcast near cache, OBJECT";
  private static final String BY_HAND = "A copy by hand";
  private static final String H2 = "The query on H2";
  private static final String JDK = "The JDK's deserialization";

  private EntityWorks() {}

  static void entities(Lab lab) throws IOException {
    Optional<RedisServer> redis = RedisServer.start(lab);
    Optional<PostgresServer> postgres = Optional.empty();
    try {
      if (lab.has(Kind.POSTGRESQL)) {
        postgres = PostgresServer.start(lab.options.out().resolve("logs/postgresql.log"));
      }
      CatalogNodes nodes = new CatalogNodes(lab);
      if (lab.has(Kind.HERDLESS)) {
        nodes.add(OWNER, Subject.OWNER);
        nodes.add(MIRROR, Subject.MIRROR);
        nodes.add(BY_REFERENCE, Subject.BY_REFERENCE);
      }
      if (lab.has(Kind.CAFFEINE)) {
        nodes.add(CAFFEINE, Subject.CAFFEINE);
      }
      if (lab.has(Kind.HAZELCAST)) {
        nodes.add("Hazelcast near cache, BINARY", Subject.HAZELCAST_BINARY);
        nodes.add(NEAR_OBJECT, Subject.HAZELCAST_OBJECT);
      }
      redis.ifPresent(server -> nodes.add("Redis", Subject.REDIS, server.port()));
      nodes.add(BY_HAND, Subject.BY_HAND);
      nodes.add(H2, Subject.H2);
      postgres.ifPresent(
          server -> nodes.add("The query on PostgreSQL", Subject.POSTGRESQL, server.jdbcUrl()));
      for (int rows : sizes(lab)) {
        entities(lab, nodes, rows);
      }
      lab.reset();
    } finally {
      redis.ifPresent(RedisServer::stop);
      postgres.ifPresent(PostgresServer::stop);
    }
  }

  private static void entities(Lab lab, CatalogNodes nodes, int rows) {
    lab.report.section(
        "A hit on %,d entities".formatted(rows),
        "Hibernate's list of products, each with two photos that point back at it, through `@Cacheable` on one thread."
            + " The owner and the mirror are one node of two. By reference is a single node with `herdless.store-by-value=false`."
            + " It, Caffeine and the `OBJECT` near cache give all callers one object, and the others give each a copy."
            + " Redis has the JDK's serialization. The copy by hand and the queries go through no cache and no proxy.");
    // Hibernate's query needs 5 s to reach its full speed, and any less would flatter the caches.
    int warmUp = lab.options.warmUpMillis() / 2;
    Rounds rounds =
        nodes.measure(Shape.ENTITIES, rows, warmUp, lab.options.rounds(), EntityWorks::micros);
    Target[] targets = {Target.atLeast(5, H2), Target.atLeast(1 / 3.0, BY_HAND)};
    lab.report.less(rounds.without(MIRROR, BY_REFERENCE, CAFFEINE, NEAR_OBJECT), TIME, targets);
    if (lab.has(Kind.HERDLESS)) {
      lab.report.less(rounds.only(MIRROR, BY_HAND, H2), TIME, targets);
    }
    lab.report.less(
        rounds.only(BY_REFERENCE, CAFFEINE, NEAR_OBJECT), TIME, Target.atLeast(1 / 1.2, CAFFEINE));
  }

  static void shapes(Lab lab) {
    CatalogNodes nodes = new CatalogNodes(lab);
    nodes.add(OWNER, Subject.OWNER);
    nodes.add(MIRROR, Subject.MIRROR);
    nodes.add(JDK, Subject.JDK_READ);
    shape(lab, nodes, Shape.PAGE, "a Page of %,d", "The entities in Spring Data's `PageImpl`.");
    shape(
        lab,
        nodes,
        Shape.SUMMARIES,
        "%,d DTOs",
        "Each has a map of three strings, an array of two and an array of three numbers.");
    shape(
        lab,
        nodes,
        Shape.TREE,
        "a Jackson tree of %,d",
        "An object for each product, with an array of two more. Jackson serializes a tree as JSON.");
  }

  private static void shape(Lab lab, CatalogNodes nodes, Shape shape, String title, String method) {
    for (int rows : sizes(lab)) {
      lab.report.section(
          "A hit on " + title.formatted(rows),
          method + " Herdless is called through `@Cacheable`, and the JDK directly.");
      Rounds rounds =
          nodes.measure(
              shape,
              rows,
              lab.options.warmUpMillis() / 8,
              lab.options.fewRounds(),
              EntityWorks::micros);
      lab.report.less(rounds, TIME);
    }
  }

  private static List<Integer> sizes(Lab lab) {
    return lab.options.brief() ? List.of(20) : List.of(20, 1000);
  }

  private static Figures micros(Figures answer) {
    return new Figures().with(TIME, answer.get("nanos") / 1e3);
  }
}
