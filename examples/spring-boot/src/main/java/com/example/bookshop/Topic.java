package com.example.bookshop;

import jakarta.persistence.Entity;
import jakarta.persistence.Id;

@Entity
public class Topic {
  @Id private String name = "";

  public String getName() {
    return name;
  }
}
