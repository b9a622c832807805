package io.herdless.internal.codec.types;

import java.lang.reflect.Constructor;
import java.lang.reflect.Field;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Builds an object again by one of its own constructors, which so works its hash out here. */
final class Twins {
  /** Parameters of one type can be given their fields in very many orders. */
  private static final int MOST_TRIES = 256;

  private final Object original;
  private final List<Field> fields;
  private int tries;

  private Twins(Object original, List<Field> fields) {
    this.original = original;
    this.fields = fields;
  }

  /**
   * An object in which these fields are as in the original, or null if no constructor gives one.
   */
  static @Nullable Object of(Object original, List<Field> fields) {
    Twins search = new Twins(original, fields);
    return Stream.of(original.getClass().getDeclaredConstructors())
        .filter(constructor -> constructor.getParameterCount() <= fields.size())
        .filter(Constructor::trySetAccessible)
        .sorted(
            Comparator.<Constructor<?>>comparingInt(constructor -> -constructor.getParameterCount())
                .thenComparing(Constructor::toString))
        .map(constructor -> search.build(constructor, new ArrayList<>()))
        .filter(Objects::nonNull)
        .findFirst()
        .orElse(null);
  }

  private @Nullable Object build(Constructor<?> constructor, List<Field> given) {
    if (given.size() == constructor.getParameterCount()) {
      return attempt(constructor, given);
    }
    Class<?> next = constructor.getParameterTypes()[given.size()];
    for (Field field : fields) {
      if (tries < MOST_TRIES
          && !given.contains(field)
          && next.isAssignableFrom(field.getType())
          && isValue(ClassShape.get(field, original))) {
        given.add(field);
        Object twin = build(constructor, given);
        if (twin != null) {
          return twin;
        }
        given.remove(given.size() - 1);
      }
    }
    return null;
  }

  /** A constructor may add its new object to a parent that it is given, and so change that. */
  private static boolean isValue(@Nullable Object argument) {
    if (argument == null
        || argument instanceof Enum
        || JdkTypes.isJdk(argument.getClass())
        || argument.getClass().isArray()) {
      return true;
    }
    ClassShape shape = new ClassShape(argument.getClass());
    return shape.definesEquals()
        && (argument instanceof Collection
            || argument instanceof Map
            || shape.fields().stream()
                .noneMatch(
                    field ->
                        Collection.class.isAssignableFrom(field.getType())
                            || Map.class.isAssignableFrom(field.getType())));
  }

  private @Nullable Object attempt(Constructor<?> constructor, List<Field> given) {
    tries++;
    try {
      Object twin =
          constructor.newInstance(
              given.stream().map(field -> ClassShape.get(field, original)).toArray());
      return fields.stream()
              .filter(field -> !ClassShape.isTransient(field))
              .allMatch(
                  field ->
                      Objects.deepEquals(
                          ClassShape.get(field, twin), ClassShape.get(field, original)))
          ? twin
          : null;
    } catch (ReflectiveOperationException | RuntimeException refusesTheseFields) {
      return null;
    }
  }
}
