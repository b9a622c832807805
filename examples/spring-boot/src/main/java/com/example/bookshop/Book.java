package com.example.bookshop;

import jakarta.persistence.Entity;
import jakarta.persistence.FetchType;
import jakarta.persistence.Id;
import jakarta.persistence.ManyToMany;
import jakarta.persistence.ManyToOne;
import java.util.HashSet;
import java.util.Set;

@Entity
public class Book {
  @Id private long id;
  private String title = "";

  @ManyToOne(fetch = FetchType.LAZY)
  private Author author = new Author();

  @ManyToMany private Set<Topic> topics = new HashSet<>();

  public String getTitle() {
    return title;
  }

  public Author getAuthor() {
    return author;
  }

  public Set<Topic> getTopics() {
    return topics;
  }
}
