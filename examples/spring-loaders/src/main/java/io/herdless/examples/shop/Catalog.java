package io.herdless.examples.shop;

import java.math.BigDecimal;
import java.util.Optional;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.stereotype.Service;

/**
 * Cached reads. The loaders answer every call, so the bodies here run only with caching off ({@code
 * spring.cache.type=none}).
 */
@Service
class Catalog {
  private final Queries queries;

  Catalog(Queries queries) {
    this.queries = queries;
  }

  @Cacheable("products")
  public Optional<Product> product(String sku) {
    return queries.product(sku);
  }

  /** Names its key, since a loader cannot read the arguments out of Spring's default SimpleKey. */
  @Cacheable(
      cacheNames = "prices",
      key = "new io.herdless.examples.shop.PriceKey(#sku, #priceList)",
      sync = true)
  public Optional<BigDecimal> price(String sku, int priceList) {
    return queries.price(new PriceKey(sku, priceList));
  }
}
