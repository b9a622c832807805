package com.example.bookshop;

import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.cache.annotation.EnableCaching;

@SpringBootApplication
@EnableCaching
public class Bookshop {
  public static void main(String[] args) {
    SpringApplication.run(Bookshop.class, args);
  }
}
