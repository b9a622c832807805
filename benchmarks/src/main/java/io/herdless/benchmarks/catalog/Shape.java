package io.herdless.benchmarks.catalog;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import org.springframework.data.domain.Page;
import org.springframework.data.domain.PageImpl;
import org.springframework.data.domain.PageRequest;
import org.springframework.data.domain.Sort;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.JsonNodeFactory;

/** The forms in which a method returns the first rows of the catalog, and how each is checked. */
public enum Shape {
  /** The list that the query returns. */
  ENTITIES,
  /** That list in one of Spring Data's pages. */
  PAGE,
  /** A list of {@link Summary}. */
  SUMMARIES,
  /** A Jackson array with an object for each product. */
  TREE;

  public Object of(List<Product> products) {
    return switch (this) {
      case ENTITIES -> products;
      case PAGE -> page(products);
      case SUMMARIES -> summaries(products);
      case TREE -> tree(products);
    };
  }

  public static Page<Product> page(List<Product> products) {
    return new PageImpl<>(
        products, PageRequest.of(0, products.size(), Sort.by("id")), products.size());
  }

  public static List<Summary> summaries(List<Product> products) {
    return products.stream().map(Summary::new).collect(Collectors.toCollection(ArrayList::new));
  }

  public static JsonNode tree(List<Product> products) {
    ArrayNode tree = JsonNodeFactory.instance.arrayNode();
    for (Product product : products) {
      ArrayNode photos =
          tree.addObject()
              .put("id", product.id.intValue())
              .put("name", product.name)
              .put("price", product.price.toString())
              .put("listed", product.listed.toString())
              .putArray("photos");
      product.photoPaths().forEach(path -> photos.addObject().put("path", path));
    }
    return tree;
  }

  /** Looks at the size and at one row, which is cheap enough to do while the clock runs. */
  public void checkRow(Object value, int rows, int row) {
    boolean right =
        switch (this) {
          case ENTITIES, PAGE -> ((Product) row(value, row)).isRow(row);
          case SUMMARIES -> ((Summary) row(value, row)).isRow(row);
          case TREE -> ((JsonNode) row(value, row)).required("id").intValue() == row;
        };
    if (!right || size(value) != rows) {
      throw new IllegalStateException("Row " + row + " of " + rows + " is wrong in " + this);
    }
  }

  /** Checks every row, and returns a hash of all their contents. */
  public long digest(Object value, int rows) {
    long digest = 0;
    for (int row = 0; row < rows; row++) {
      checkRow(value, rows, row);
      digest = 31 * digest + row(value, row).toString().hashCode();
    }
    return digest;
  }

  /** One row, which is mutable in every shape. */
  public Object row(Object value, int row) {
    return this == TREE ? ((JsonNode) value).required(row) : list(value).get(row);
  }

  private int size(Object value) {
    return this == TREE ? ((JsonNode) value).size() : list(value).size();
  }

  private List<?> list(Object value) {
    return this == PAGE ? ((Page<?>) value).getContent() : (List<?>) value;
  }
}
