package io.herdless.process;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collection;
import java.util.List;

/**
 * A file to which all nodes append their loads and their readers' faults. Each line is one write to
 * the system, made before the load begins, so killing a node loses nothing.
 */
record Journal(Path file) {
  private static final String LOAD = "load ";
  private static final String FAULT = "fault ";

  void recordLoad(Collection<String> keys) {
    append(LOAD + String.join(" ", keys));
  }

  void recordFault(String fault) {
    append(FAULT + fault.replace('\n', ' '));
  }

  /** The keys of each call of a loader. */
  List<List<String>> calls() {
    return lines(LOAD).stream().map(line -> List.of(line.split(" ", -1))).toList();
  }

  /** A key for each time that it was loaded. */
  List<String> loads() {
    return calls().stream().flatMap(List::stream).toList();
  }

  /** Each wrong value, and each exception that a reader got. */
  List<String> faults() {
    return lines(FAULT);
  }

  void clear() throws IOException {
    Files.write(file, new byte[0]);
  }

  private void append(String line) {
    // A stream, since an interrupt would make a channel drop the line.
    try (OutputStream out = new FileOutputStream(file.toFile(), true)) {
      out.write((line + "\n").getBytes(UTF_8));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private List<String> lines(String kind) {
    try {
      String text = Files.readString(file);
      return text.substring(0, text.lastIndexOf('\n') + 1)
          .lines()
          .filter(line -> line.startsWith(kind))
          .map(line -> line.substring(kind.length()))
          .toList();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
