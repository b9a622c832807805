package io.herdless.examples.shop;

/** A cached value. A record needs no codec and need not be serializable. */
public record Product(String sku, String name) {}
