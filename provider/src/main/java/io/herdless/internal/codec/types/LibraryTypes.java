package io.herdless.internal.codec.types;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** The vetted data types of common libraries, which {@code library-types.txt} lists. */
public final class LibraryTypes {
  private static final Pattern NAMES = read();

  private LibraryTypes() {}

  static boolean contains(Class<?> type) {
    return NAMES.matcher(type.getName()).matches();
  }

  /** Whether walking or hashing such an object could run a query, or fail for want of a session. */
  public static boolean isLazy(Class<?> type) {
    return type.getName().startsWith("org.hibernate.");
  }

  private static Pattern read() {
    try (InputStream in =
        requireNonNull(LibraryTypes.class.getResourceAsStream("library-types.txt"))) {
      return Pattern.compile(
          new String(in.readAllBytes(), UTF_8)
              .lines()
              .filter(line -> !line.isBlank() && !line.startsWith("#"))
              .collect(Collectors.joining("|")));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
