package io.herdless.benchmarks.node;

import static java.util.Objects.requireNonNull;

import com.hazelcast.config.InMemoryFormat;
import io.herdless.benchmarks.catalog.Catalog;
import io.herdless.benchmarks.catalog.Product;
import io.herdless.benchmarks.catalog.Shape;
import io.herdless.benchmarks.node.Trial.Expected;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.logging.LogLevel;
import org.springframework.boot.logging.LoggingSystem;
import org.springframework.cache.CacheManager;
import org.springframework.cache.caffeine.CaffeineCacheManager;

/** A process with the catalog in H2, which times the ways to get its first rows. */
final class CatalogNode {
  static final String PACKAGE = "io.herdless.benchmarks";

  private final Catalog h2;
  private final CodecTrials codec = new CodecTrials();
  private final Map<Subject, CacheableTrials> applications = new EnumMap<>(Subject.class);
  private final Map<Subject, Trial<?>> trials = new EnumMap<>(Subject.class);
  private @Nullable Catalog postgresql;

  CatalogNode() {
    // Until Spring starts, the log's default is to print everything.
    LoggingSystem.get(getClass().getClassLoader())
        .setLogLevel(LoggingSystem.ROOT_LOGGER_NAME, LogLevel.ERROR);
    // By default H2 reuses a repeated query's rows, which makes it the hardest query to beat.
    h2 = new Catalog("jdbc:h2:mem:catalog");
  }

  /**
   * {@code open SUBJECT ADDRESS} starts what a subject needs, {@code prepare SUBJECT SHAPE ROWS}
   * gives it a value, and {@code time SUBJECT MILLIS} answers with the time of a call.
   */
  String obey(List<String> words) throws InterruptedException {
    Subject subject = Subject.valueOf(words.get(1));
    switch (words.get(0)) {
      case "open" -> open(subject, words.get(2));
      case "prepare" ->
          trials.put(
              subject, trial(subject, Shape.valueOf(words.get(2)), Integer.parseInt(words.get(3))));
      case "time" -> {
        return requireNonNull(trials.get(subject)).turn(Long.parseLong(words.get(2)) * 1_000_000);
      }
      default -> throw new IllegalArgumentException("Unknown command " + words.get(0));
    }
    return "";
  }

  private void open(Subject subject, String address) throws InterruptedException {
    switch (subject) {
      case OWNER, MIRROR -> {
        if (!applications.containsKey(subject)) {
          CacheableTrials node = onHerdless();
          applications.put(Subject.OWNER, node);
          applications.put(Subject.MIRROR, node);
        }
      }
      case BY_REFERENCE ->
          applications.put(
              subject,
              onHerdless(
                  "--herdless.store-by-value=false", "--herdless.self=", "--herdless.peers="));
      case CAFFEINE -> open(subject, new CaffeineCacheManager());
      case HAZELCAST_BINARY -> open(subject, hazelcast(InMemoryFormat.BINARY));
      case HAZELCAST_OBJECT -> open(subject, hazelcast(InMemoryFormat.OBJECT));
      case REDIS -> open(subject, SpringCaches.redis(Integer.parseInt(address)));
      case POSTGRESQL -> postgresql = new Catalog(address);
      default -> {}
    }
  }

  private void open(Subject subject, CacheManager manager) {
    applications.put(subject, new CacheableTrials(SpringCaches.on(manager, Listings.class), h2));
  }

  private static CacheManager hazelcast(InMemoryFormat format) throws InterruptedException {
    return SpringCaches.hazelcast(List.of(), Shape.ENTITIES.name(), format);
  }

  private CacheableTrials onHerdless(String... more) {
    // With a version, the start does not wait for a digest of the class path.
    Stream<String> usual =
        Stream.of(
            "--herdless.spring.caches=*",
            "--herdless.application-packages=" + PACKAGE,
            "--herdless.version=1");
    String[] arguments = Stream.concat(usual, Stream.of(more)).toArray(String[]::new);
    return new CacheableTrials(SpringCaches.onHerdless(Listings.class, arguments), h2);
  }

  private Trial<?> trial(Subject subject, Shape shape, int rows) {
    h2.fill(rows);
    List<Product> products = h2.first(rows);
    Object value = shape.of(products);
    Expected expected = new Expected(shape, rows, shape.digest(value, rows));
    return switch (subject) {
      case OWNER, MIRROR, BY_REFERENCE, CAFFEINE, HAZELCAST_BINARY, HAZELCAST_OBJECT, REDIS ->
          requireNonNull(applications.get(subject)).hits(subject, expected);
      case BY_HAND -> {
        List<Product> plain = Product.copyByHand(products);
        yield Trial.of(expected, () -> shape.of(Product.copyByHand(plain)));
      }
      case H2 -> query(h2, expected);
      case POSTGRESQL -> query(requireNonNull(postgresql), expected);
      case HOLD -> codec.hold(value, expected);
      case DECODE -> codec.decode(value, expected);
      case FIRST_READ -> codec.firstRead(value, expected);
      case COPY -> codec.copy(value, expected);
      case JDK_WRITE -> CodecTrials.jdkWrite(value, expected);
      case JDK_READ -> CodecTrials.jdkRead(value, expected);
    };
  }

  private static Trial<Object> query(Catalog catalog, Expected expected) {
    catalog.fill(expected.rows());
    return Trial.of(expected, () -> expected.shape().of(catalog.first(expected.rows())));
  }
}
