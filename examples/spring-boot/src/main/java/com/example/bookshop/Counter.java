package com.example.bookshop;

import java.util.List;
import org.springframework.data.domain.Page;
import org.springframework.data.domain.Pageable;
import org.springframework.http.HttpStatus;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.server.ResponseStatusException;

@RestController
class Counter {
  record Details(String title, String author, List<String> topics) {}

  record Shelf(List<String> titles, long total) {}

  private final Books books;
  private final Stock stock;

  Counter(Books books, Stock stock) {
    this.books = books;
    this.stock = stock;
  }

  @GetMapping("/books/{id}")
  Details book(@PathVariable long id) {
    Book book =
        books.findBookById(id).orElseThrow(() -> new ResponseStatusException(HttpStatus.NOT_FOUND));
    return new Details(
        book.getTitle(),
        book.getAuthor().getName(),
        book.getTopics().stream().map(Topic::getName).sorted().toList());
  }

  @GetMapping("/authors/{name}")
  Shelf shelf(@PathVariable String name, Pageable pageable) {
    Page<Book> page = books.findByAuthorName(name, pageable);
    return new Shelf(page.map(Book::getTitle).toList(), page.getTotalElements());
  }

  @GetMapping("/books/{id}/stock")
  int copies(@PathVariable long id) {
    return stock.copiesOf(id);
  }

  @PostMapping("/books/{id}/sales")
  void sell(@PathVariable long id) {
    stock.sell(id);
  }
}
