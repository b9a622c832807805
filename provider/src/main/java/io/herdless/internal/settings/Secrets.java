package io.herdless.internal.settings;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;

/** The sources of secrets. A fault names a secret by its position alone. */
final class Secrets {
  static final SecretSource NONE = new Listed(List.of());

  private static final int LONGEST = 1024;
  private static final Pattern SEPARATOR = Pattern.compile("[,\\r\\n]");

  private Secrets() {}

  static SecretSource listed(String text) {
    return new Listed(parse(text));
  }

  /** Reads the file once, so that a bad one stops start-up. */
  static SecretSource inFile(Path path) {
    SecretSource source = new InFile(path);
    try {
      source.read();
    } catch (IOException e) {
      throw new IllegalArgumentException(e.getMessage(), e);
    }
    return source;
  }

  /**
   * Parses a path in whose place a secret may have been given. It is shown only if its folder
   * exists.
   */
  static Path existingFile(String text) {
    String hidden =
        "there is no file of that name, which is not shown in case it is the secret itself; give the path of a file";
    Path path;
    try {
      path = Values.path(text);
    } catch (IllegalArgumentException showsTheText) {
      throw new IllegalArgumentException(
          text.startsWith("classpath:")
              ? showsTheText.getMessage()
              : "it is no path, and is not shown in case it is the secret itself; in a properties file, write / in a path");
    }
    if (Files.exists(path)) {
      return path;
    }
    Path folder = path.getParent();
    throw new IllegalArgumentException(
        folder != null && folder.getNameCount() > 0 && Files.isDirectory(folder)
            ? "there is no file " + Pasted.quote(path.toAbsolutePath().toString())
            : hidden);
  }

  private static List<String> parse(String text) {
    List<String> secrets =
        SEPARATOR.splitAsStream(text).map(Pasted::tidy).filter(s -> !s.isEmpty()).toList();
    if (secrets.isEmpty()) {
      throw new IllegalArgumentException("there is no secret in it");
    }
    for (int i = 0; i < secrets.size(); i++) {
      String secret = secrets.get(i);
      String which = "secret number " + (i + 1);
      if (secret.length() > LONGEST || !secret.matches("[ -~]+")) {
        throw new IllegalArgumentException(
            which + " must be at most " + LONGEST + " printable ASCII characters");
      } else if (secret.startsWith("#") || secret.contains(" #")) {
        throw new IllegalArgumentException(
            which + " has a # that looks like a comment; put comments on lines of their own");
      }
    }
    return secrets.stream().distinct().toList();
  }

  private record Listed(List<String> read) implements SecretSource {
    @Override
    public String toString() {
      return read.isEmpty() ? "none" : read.size() + " hidden";
    }
  }

  private record InFile(Path path) implements SecretSource {
    @Override
    public List<String> read() throws IOException {
      List<String> lines =
          TextFile.read(path)
              .lines()
              .filter(line -> !Pasted.strip(line).startsWith("#"))
              .map(Pasted::tidy)
              .toList();
      try {
        return parse(String.join("\n", lines));
      } catch (IllegalArgumentException e) {
        throw new IOException("the secret file " + path + " is unfit: " + e.getMessage(), e);
      }
    }
  }
}
