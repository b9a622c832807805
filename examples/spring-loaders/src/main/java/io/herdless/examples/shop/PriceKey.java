package io.herdless.examples.shop;

/** A key of two arguments. Prices change, so the key says which price list is meant. */
public record PriceKey(String sku, int priceList) {}
