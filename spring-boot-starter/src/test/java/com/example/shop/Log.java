package com.example.shop;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.io.PrintStream;
import java.util.List;

/** What is logged while it is open. */
final class Log implements AutoCloseable {
  private final PrintStream console = System.out;
  private final ByteArrayOutputStream text = new ByteArrayOutputStream();

  Log() {
    System.setOut(new PrintStream(text, true, UTF_8));
  }

  /** With each run of spaces as one. */
  String text() {
    return text.toString(UTF_8).replaceAll(" +", " ");
  }

  List<String> warnings() {
    return text().lines().filter(line -> line.matches(".* WARN .*\\.spring\\..*")).toList();
  }

  @Override
  public void close() {
    System.setOut(console);
    console.print(text.toString(UTF_8));
  }
}
