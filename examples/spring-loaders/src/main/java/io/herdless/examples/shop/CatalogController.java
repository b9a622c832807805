package io.herdless.examples.shop;

import java.math.BigDecimal;
import org.springframework.http.ResponseEntity;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.RestController;

/** The catalog over HTTP. An absent value is a 404. */
@RestController
class CatalogController {
  private final Catalog catalog;

  CatalogController(Catalog catalog) {
    this.catalog = catalog;
  }

  @GetMapping("/products/{sku}")
  ResponseEntity<Product> product(@PathVariable String sku) {
    return ResponseEntity.of(catalog.product(sku));
  }

  @GetMapping("/products/{sku}/prices/{priceList}")
  ResponseEntity<BigDecimal> price(@PathVariable String sku, @PathVariable int priceList) {
    return ResponseEntity.of(catalog.price(sku, priceList));
  }
}
