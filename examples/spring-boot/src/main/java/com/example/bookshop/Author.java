package com.example.bookshop;

import jakarta.persistence.Entity;
import jakarta.persistence.Id;

@Entity
public class Author {
  @Id private long id;
  private String name = "";

  public String getName() {
    return name;
  }
}
