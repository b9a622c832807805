package io.herdless.internal.codec.types;

import com.google.protobuf.MessageLite;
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

  /** Bounds the orders that end with no field for a later parameter, and so are never tried. */
  private static final int MOST_STEPS = 4096;

  private final Object original;
  private final List<Field> fields;

  /** The fields that a constructor may be given. */
  private final List<Field> arguments;

  private int tries;
  private int steps;

  private Twins(Object original, List<Field> fields, Shapes shapes) {
    this.original = original;
    this.fields = fields;
    arguments =
        fields.stream().filter(field -> isValue(ClassShape.get(field, original), shapes)).toList();
  }

  /**
   * An object in which these fields are as in the original, or null if no constructor gives one.
   */
  static @Nullable Object of(Object original, List<Field> fields, Shapes shapes) {
    Twins search = new Twins(original, fields, shapes);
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
    } else if (given.isEmpty()) {
      steps = 0;
    }
    Class<?> next = constructor.getParameterTypes()[given.size()];
    for (Field field : arguments) {
      if (tries < MOST_TRIES
          && !given.contains(field)
          && next.isAssignableFrom(field.getType())
          && steps++ < MOST_STEPS) {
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

  /**
   * A constructor may add its new object to a parent that it is given, and so change that. And a
   * hash that it takes from a part's identity would be wrong in the next copy, whose part is new.
   */
  private static boolean isValue(@Nullable Object argument, Shapes shapes) {
    if (argument == null) {
      return true;
    } else if (new HashParts(shapes).holdsCopiedIdentity(argument)) {
      return false;
    } else if (!Shapes.hasShape(argument) || argument instanceof MessageLite) {
      return true;
    }
    ClassShape shape = shapes.ofClass(argument.getClass());
    if (shape.isConstant(argument)) {
      return true;
    }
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
