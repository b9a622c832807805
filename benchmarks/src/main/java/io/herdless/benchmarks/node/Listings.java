package io.herdless.benchmarks.node;

import io.herdless.benchmarks.catalog.Catalog;
import io.herdless.benchmarks.catalog.Product;
import io.herdless.benchmarks.catalog.Shape;
import io.herdless.benchmarks.catalog.Summary;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.data.domain.Page;
import tools.jackson.databind.JsonNode;

/** A service with a {@code @Cacheable} method for each {@link Shape}, in a cache of that name. */
@EnableCaching
public class Listings {
  /** So many keys stand for each number of rows, so that each node owns one of them. */
  static final int KEYS_FOR_EACH_SIZE = 100;

  private final AtomicLong queries = new AtomicLong();
  private @Nullable Catalog catalog;

  public void readFrom(Catalog source) {
    catalog = source;
  }

  public long queries() {
    return queries.get();
  }

  @Cacheable("ENTITIES")
  public List<Product> entities(int key) {
    return query(key);
  }

  @Cacheable("PAGE")
  public Page<Product> page(int key) {
    return Shape.page(query(key));
  }

  @Cacheable("SUMMARIES")
  public List<Summary> summaries(int key) {
    return Shape.summaries(query(key));
  }

  @Cacheable("TREE")
  public JsonNode tree(int key) {
    return Shape.tree(query(key));
  }

  private List<Product> query(int key) {
    queries.incrementAndGet();
    return Objects.requireNonNull(catalog).first(key / KEYS_FOR_EACH_SIZE);
  }
}
