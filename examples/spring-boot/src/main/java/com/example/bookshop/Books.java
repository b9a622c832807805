package com.example.bookshop;

import java.util.Optional;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.data.domain.Page;
import org.springframework.data.domain.Pageable;
import org.springframework.data.jpa.repository.EntityGraph;
import org.springframework.data.jpa.repository.JpaRepository;
import org.springframework.transaction.annotation.Transactional;

public interface Books extends JpaRepository<Book, Long> {
  @Cacheable("books")
  @Transactional(readOnly = true)
  @EntityGraph(attributePaths = {"author", "topics"})
  Optional<Book> findBookById(long id);

  @Cacheable("shelves")
  @EntityGraph(attributePaths = "author")
  Page<Book> findByAuthorName(String author, Pageable page);
}
