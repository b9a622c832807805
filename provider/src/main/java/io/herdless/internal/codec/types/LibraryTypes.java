package io.herdless.internal.codec.types;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.lang.annotation.Annotation;
import java.lang.reflect.AnnotatedElement;
import java.util.Arrays;
import java.util.HashSet;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** What {@code library-types.txt} says of common libraries' types. */
public final class LibraryTypes {
  private static final Pattern DATA = read("[data]");
  private static final Pattern CODE = read("[code]");
  private static final Pattern WIDE = read("[wide]");
  private static final Pattern MANAGED = read("[managed]");

  private LibraryTypes() {}

  /** Whether this is a vetted data type. */
  static boolean contains(Class<?> type) {
    return DATA.matcher(type.getName()).matches();
  }

  /** Whether this is a function, a service or a live resource, which no declaration allows. */
  static boolean isCode(Class<?> type) {
    return ClassShape.isLive(type) || isListedAsCode(type);
  }

  /** Whether this is a supertype of too many classes to say anything of them, as Object is. */
  static boolean isWide(Class<?> type) {
    return WIDE.matcher(type.getName()).matches();
  }

  /** Whether its annotations have a container make this class, or fill this field. */
  static boolean isManaged(AnnotatedElement element) {
    return isManaged(element, new HashSet<>());
  }

  /** Whether walking or hashing such an object could run a query, or fail for want of a session. */
  public static boolean isLazy(Class<?> type) {
    return type.getName().startsWith("org.hibernate.");
  }

  private static boolean isListedAsCode(Class<?> type) {
    return CODE.matcher(type.getName()).matches()
        || (type.getSuperclass() != null && isListedAsCode(type.getSuperclass()))
        || Arrays.stream(type.getInterfaces()).anyMatch(LibraryTypes::isListedAsCode);
  }

  private static boolean isManaged(AnnotatedElement element, Set<Class<?>> seen) {
    for (Annotation annotation : element.getAnnotations()) {
      Class<?> type = annotation.annotationType();
      if (seen.add(type) && (MANAGED.matcher(type.getName()).matches() || isManaged(type, seen))) {
        return true;
      }
    }
    return false;
  }

  private static Pattern read(String section) {
    try (InputStream in =
        requireNonNull(LibraryTypes.class.getResourceAsStream("library-types.txt"))) {
      return Pattern.compile(
          new String(in.readAllBytes(), UTF_8)
              .lines()
              .dropWhile(line -> !line.equals(section))
              .skip(1)
              .takeWhile(line -> !line.startsWith("["))
              .filter(line -> !line.isBlank() && !line.startsWith("#"))
              .collect(Collectors.joining("|")));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
