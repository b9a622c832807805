package io.herdless.benchmarks.catalog;

import jakarta.persistence.Entity;
import jakarta.persistence.Id;
import jakarta.persistence.OneToMany;
import java.io.Serializable;
import java.math.BigDecimal;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** An entity whose photos point back at it. It is serializable because Redis and Hazelcast ask. */
@Entity
@SuppressWarnings({"NullAway.Init", "serial"}) // Hibernate fills the fields.
public class Product implements Serializable {
  static final int PHOTOS = 2;
  private static final long serialVersionUID = 1;

  @Id Long id;
  String name;
  BigDecimal price;
  LocalDate listed;

  @OneToMany(mappedBy = "product")
  Set<Photo> photos = new HashSet<>();

  protected Product() {}

  /**
   * The least that a copy can cost: code written for these two classes, which shares what is
   * immutable, and has a {@link HashSet} where Hibernate has its own set.
   */
  public static List<Product> copyByHand(List<Product> products) {
    List<Product> copies = new ArrayList<>(products.size());
    for (Product product : products) {
      Product copy = new Product();
      copy.id = product.id;
      copy.name = product.name;
      copy.price = product.price;
      copy.listed = product.listed;
      for (Photo photo : product.photos) {
        copy.photos.add(photo.copyFor(copy));
      }
      copies.add(copy);
    }
    return copies;
  }

  boolean isRow(int row) {
    int own = 0;
    for (Photo photo : photos) {
      own += photo.belongsTo(this) ? 1 : 0;
    }
    return id == row && own == PHOTOS;
  }

  List<String> photoPaths() {
    return photos.stream().map(photo -> photo.path).sorted().toList();
  }

  @Override
  public String toString() {
    return id + " " + name + " " + price + " " + listed + " " + photoPaths();
  }
}
