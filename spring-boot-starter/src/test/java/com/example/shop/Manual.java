package com.example.shop;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;

/** The project's manual, from either module that runs these tests. */
final class Manual {
  private Manual() {}

  static Path page(String name) {
    return Stream.of("../docs", "../../docs")
        .map(folder -> Path.of(folder, name))
        .filter(Files::exists)
        .findFirst()
        .orElseThrow();
  }
}
