package com.example.shop;

import org.springframework.aot.AotDetector;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.context.annotation.Bean;

/** The application that {@link ProcessesTest} starts. */
@EnableAutoConfiguration
@EnableCaching
public class Standalone {
  public static class Books {
    private int runs;

    @Cacheable("books")
    public int book(int id) {
      return ++runs;
    }

    @Cacheable("towns")
    public int town(int id) {
      return id;
    }
  }

  @Bean
  Books books() {
    return new Books();
  }

  public static void main(String[] arguments) {
    try (var context = SpringApplication.run(Standalone.class, arguments)) {
      Books books = context.getBean(Books.class);
      System.out.printf(
          "runs %d and %d, ahead of time %b, by %s%n",
          books.book(1),
          books.book(1),
          AotDetector.useGeneratedArtifacts(),
          context.getBean(CacheManager.class).getClass().getSimpleName());
    }
  }
}
