package io.herdless.benchmarks.catalog;

import java.io.Serializable;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.TreeMap;

/** A product as a DTO, with a map and two arrays. */
@SuppressWarnings("serial") // The map is a HashMap.
public final class Summary implements Serializable {
  private static final long serialVersionUID = 1;

  private final long id;
  private final Map<String, String> attributes = new HashMap<>();
  private final String[] photos;
  private final int[] widths = {160, 640, 1280};

  Summary(Product product) {
    id = product.id;
    attributes.put("name", product.name);
    attributes.put("price", product.price.toString());
    attributes.put("listed", product.listed.toString());
    photos = product.photoPaths().toArray(String[]::new);
  }

  boolean isRow(int row) {
    return id == row && attributes.containsKey("price") && photos.length == Product.PHOTOS;
  }

  @Override
  public String toString() {
    return id + " " + new TreeMap<>(attributes) + Arrays.toString(photos) + Arrays.toString(widths);
  }
}
