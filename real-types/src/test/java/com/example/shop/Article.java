package com.example.shop;

import jakarta.persistence.Basic;
import jakarta.persistence.Entity;
import jakarta.persistence.FetchType;
import jakarta.persistence.Id;
import java.util.function.Supplier;

/** An entity that a test enhances. */
@Entity(name = "Article")
public class Article implements Supplier<String> {
  @Id Long id = 1L;

  @Basic(fetch = FetchType.LAZY)
  String body = "text";

  @Override
  public String get() {
    return body;
  }
}
