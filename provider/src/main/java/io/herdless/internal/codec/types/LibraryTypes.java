package io.herdless.internal.codec.types;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.lang.annotation.Annotation;
import java.lang.reflect.AnnotatedElement;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** What {@code library-types.txt} says of common libraries' types. */
public final class LibraryTypes {
  private static final Pattern DATA = read("[data]");
  private static final Pattern CODE = read("[code]");
  private static final Pattern WIDE = read("[wide]");
  private static final Pattern MANAGED = read("[managed]");

  private static final List<Pattern> FAMILIES = lines("[families]").map(Pattern::compile).toList();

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

  /** Whether a class is of one family with any of the others, which then may hold it. */
  static boolean isRelatedToAny(Class<?> type, Collection<Class<?>> others) {
    return FAMILIES.stream()
        .filter(family -> family.matcher(type.getName()).matches())
        .anyMatch(family -> others.stream().anyMatch(it -> family.matcher(it.getName()).matches()));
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
    return Pattern.compile(lines(section).collect(Collectors.joining("|")));
  }

  private static Stream<String> lines(String section) {
    try (InputStream in =
        requireNonNull(LibraryTypes.class.getResourceAsStream("library-types.txt"))) {
      return new String(in.readAllBytes(), UTF_8)
          .lines()
          .dropWhile(line -> !line.equals(section))
          .skip(1)
          .takeWhile(line -> !line.startsWith("["))
          .filter(line -> !line.isBlank() && !line.startsWith("#"));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
