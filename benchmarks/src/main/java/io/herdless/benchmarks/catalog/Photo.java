package io.herdless.benchmarks.catalog;

import jakarta.persistence.Entity;
import jakarta.persistence.Id;
import jakarta.persistence.Index;
import jakarta.persistence.ManyToOne;
import jakarta.persistence.Table;
import java.io.Serializable;

/** A picture of a product. */
@Entity
@Table(indexes = @Index(columnList = "product_id"))
@SuppressWarnings("NullAway.Init") // Hibernate fills the fields.
public class Photo implements Serializable {
  private static final long serialVersionUID = 1;

  @Id Long id;
  String path;
  @ManyToOne Product product;

  protected Photo() {}

  Photo copyFor(Product owner) {
    Photo copy = new Photo();
    copy.id = id;
    copy.path = path;
    copy.product = owner;
    return copy;
  }

  @SuppressWarnings("ReferenceEquality") // A copy's photos must point at the copy.
  boolean belongsTo(Product owner) {
    return product == owner;
  }
}
