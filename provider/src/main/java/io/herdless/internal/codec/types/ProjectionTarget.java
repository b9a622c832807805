package io.herdless.internal.codec.types;

import io.herdless.internal.codec.Unconvertible;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What travels of the entity or the row that is behind a projection. */
final class ProjectionTarget {
  private static final Pattern NEXT_WORD = Pattern.compile("_(\\p{Alnum})");

  private ProjectionTarget() {}

  /**
   * The projection's text, which is its target's; or null. An address says nothing on a peer, and
   * the text of an entity could load every association that the projection was made to leave out.
   */
  static @Nullable String textOf(Object target) {
    try {
      Collection<?> shown = target instanceof Map<?, ?> row ? row.values() : List.of(target);
      if (shown.stream().anyMatch(part -> part != null && mayLoad(part.getClass()))) {
        return null;
      }
      String text = target.toString();
      return text.startsWith(target.getClass().getName() + "@") ? null : text;
    } catch (RuntimeException | StackOverflowError lazyOrCyclic) {
      return null;
    }
  }

  /**
   * A target that expressions can read on any node. Spring Data's row is a view of a query's
   * result, which finds {@code FIRST_NAME} as {@code first_name} and as {@code firstName} too.
   */
  static Object detached(Object target) {
    if (!(target instanceof Map<?, ?> row)
        || !target.getClass().getName().startsWith("org.springframework.data.")) {
      return target;
    }
    Map<String, @Nullable Object> columns = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
    row.keySet().forEach(name -> columns.put(String.valueOf(name), row.get(name)));
    if (columns.size() != row.size()) {
      throw new Unconvertible("the columns of a projection's row need names that differ");
    }
    for (Object name : row.keySet()) {
      String property =
          NEXT_WORD
              .matcher(String.valueOf(name).toLowerCase(Locale.ROOT))
              .replaceAll(word -> word.group(1).toUpperCase(Locale.ROOT));
      if (!columns.containsKey(property) && row.containsKey(property)) {
        columns.put(property, row.get(property));
      }
    }
    return columns;
  }

  private static boolean mayLoad(Class<?> type) {
    return LibraryTypes.isLazy(type) || (isEntity(type) && hasAssociations(type));
  }

  private static boolean hasAssociations(Class<?> type) {
    return lineageOf(type)
        .flatMap(level -> Arrays.stream(level.getDeclaredFields()))
        .filter(field -> !Modifier.isStatic(field.getModifiers()))
        .map(Field::getType)
        .anyMatch(
            held ->
                Collection.class.isAssignableFrom(held)
                    || Map.class.isAssignableFrom(held)
                    || isEntity(held));
  }

  private static boolean isEntity(Class<?> type) {
    return !JdkTypes.isJdk(type)
        && lineageOf(type)
            .flatMap(level -> Arrays.stream(level.getDeclaredAnnotations()))
            .anyMatch(it -> it.annotationType().getName().equals("jakarta.persistence.Entity"));
  }

  private static Stream<Class<?>> lineageOf(Class<?> type) {
    return Stream.<Class<?>>iterate(type, Objects::nonNull, Class::getSuperclass);
  }
}
