package com.example.shop;

import jakarta.persistence.ElementCollection;
import jakarta.persistence.Embeddable;
import jakarta.persistence.Entity;
import jakarta.persistence.FetchType;
import jakarta.persistence.Id;
import jakarta.persistence.ManyToMany;
import jakarta.persistence.ManyToOne;
import jakarta.persistence.MappedSuperclass;
import jakarta.persistence.OneToMany;
import jakarta.persistence.OrderColumn;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.StringJoiner;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Function;
import java.util.stream.Stream;
import org.hibernate.Hibernate;
import org.hibernate.Session;
import org.hibernate.SessionFactory;
import org.hibernate.annotations.SortComparator;

/** Entities in a real database, where author number n has n books. */
final class Library {
  @MappedSuperclass
  public abstract static class Row {
    @Id Long id;

    public Long getId() {
      return id;
    }

    @Override
    public boolean equals(Object other) {
      return other instanceof Row row && Objects.equals(getId(), row.getId());
    }

    @Override
    public int hashCode() {
      return Objects.hashCode(getId());
    }
  }

  public static class IgnoringCase implements Comparator<String> {
    @Override
    public int compare(String one, String other) {
      return one.compareToIgnoreCase(other);
    }
  }

  @Embeddable
  public record Address(String city) {}

  @Entity(name = "Author")
  public static class Author extends Row {
    String name;
    Address address;

    @OneToMany(mappedBy = "author")
    List<Book> books = new ArrayList<>();

    @ElementCollection Map<String, String> links = new HashMap<>();
    @ElementCollection SortedSet<String> languages = new TreeSet<>();

    @ElementCollection
    @SortComparator(IgnoringCase.class)
    SortedMap<String, String> titles = new TreeMap<>(new IgnoringCase());

    @ElementCollection @OrderColumn List<String> prizes = new ArrayList<>();

    public String getName() {
      return name;
    }
  }

  /** Serializable, while its id is in a class that is not. */
  @Entity(name = "Book")
  @SuppressWarnings("serial")
  public static class Book extends Row implements Serializable {
    @ManyToOne(fetch = FetchType.LAZY)
    Author author;

    @ManyToMany Set<Shelf> shelves = new HashSet<>();
  }

  @Entity(name = "Shelf")
  public static class Shelf extends Row {
    @ManyToMany(mappedBy = "shelves")
    Set<Book> books = new HashSet<>();
  }

  private static final SessionFactory DATABASE = open();

  private Library() {}

  static Object query(String hql, int author) {
    try (Session session = DATABASE.openSession()) {
      return session
          .createQuery(hql, Object.class)
          .setParameter("id", (long) author)
          .getResultList();
    }
  }

  static <T> T withAuthor(int author, Function<Author, T> work) {
    try (Session session = DATABASE.openSession()) {
      return work.apply(session.find(Author.class, (long) author));
    }
  }

  /** Loads each association by using it, as code in a transaction does. */
  static Object walked(int author) {
    try (Session session = DATABASE.openSession()) {
      Author found = session.getReference(Author.class, (long) author);
      Author whole = (Author) Hibernate.unproxy(found);
      Stream.of(whole.books, whole.links, whole.languages, whole.prizes)
          .forEach(Hibernate::initialize);
      whole.books.forEach(book -> book.shelves.forEach(shelf -> Hibernate.initialize(shelf.books)));
      return List.of(found);
    }
  }

  /** Tells all that is loaded of some entities, and loads nothing. */
  static String describe(Object object, Set<Object> seen) {
    if (!Hibernate.isInitialized(object)) {
      return "not loaded" + (object instanceof Row row ? " " + row.getId() : "");
    }
    Object real = Hibernate.unproxy(object);
    if (real instanceof Row row && !seen.add(row)) {
      return "see " + row.id;
    } else if (real instanceof Author author) {
      return describe(
          Arrays.asList(
              author.id,
              author.name,
              author.address,
              author.books,
              author.links,
              author.languages,
              author.prizes),
          seen);
    } else if (real instanceof Book book) {
      return describe(Arrays.asList(book.id, book.author, book.shelves), seen);
    } else if (real instanceof Shelf shelf) {
      return describe(Arrays.asList(shelf.id, shelf.books), seen);
    } else if (real instanceof Set<?> set) {
      return describe(
          set.stream()
              .filter(set::contains)
              .sorted(
                  Comparator.comparing(
                      item -> item instanceof Row row ? "" + row.getId() : item.toString()))
              .toList(),
          seen);
    } else if (real instanceof Object[] columns) {
      return describe(Arrays.asList(columns), seen);
    } else if (real instanceof List<?> list) {
      StringJoiner items = new StringJoiner(", ", "[", "]");
      for (Object item : list) {
        items.add(describe(item, seen));
      }
      return items.toString();
    }
    return String.valueOf(real instanceof Map<?, ?> map ? new TreeMap<>(map) : real);
  }

  private static SessionFactory open() {
    org.hibernate.cfg.Configuration configuration = new org.hibernate.cfg.Configuration();
    List.of(Author.class, Book.class, Shelf.class).forEach(configuration::addAnnotatedClass);
    configuration.setProperty("hibernate.connection.url", "jdbc:h2:mem:library;DB_CLOSE_DELAY=-1");
    configuration.setProperty("hibernate.hbm2ddl.auto", "create");
    SessionFactory database = configuration.buildSessionFactory();
    database.inTransaction(session -> Samples.SIZES.forEach(size -> insert(size, session)));
    return database;
  }

  private static void insert(int size, Session session) {
    Author author = new Author();
    author.id = (long) size;
    author.name = "author " + size;
    author.address = new Address("city");
    author.titles.put("Dr", "doctor");
    session.persist(author);
    List<Shelf> shelves = Stream.generate(Shelf::new).limit(size).toList();
    for (int i = 0; i < size; i++) {
      shelves.get(i).id = 2_000_000L + 1000L * size + i;
      session.persist(shelves.get(i));
    }
    for (int i = 0; i < size; i++) {
      Book book = new Book();
      book.id = 1_000_000L + 1000L * size + i;
      book.author = author;
      book.shelves.addAll(List.of(shelves.get(i), shelves.get((i + 1) % size)));
      session.persist(book);
      author.links.put("link " + i, "url");
      author.languages.add("language " + i);
      author.prizes.add("prize " + i);
    }
  }
}
