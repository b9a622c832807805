package io.herdless.internal.codec.types;

import static java.util.Objects.requireNonNull;

import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.Comparator;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BinaryOperator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The objects that a class keeps in static final fields, its own or those of its supertypes. Code
 * often tells these by identity, as it does an enum's, so they travel by name.
 */
public final class Constants {
  private Constants() {}

  /** The names of the constants of exactly this class, which is initialised. */
  static IdentityHashMap<Object, String> of(Class<?> type) {
    IdentityHashMap<Object, String> names = new IdentityHashMap<>(2);
    addFrom(type, type, names);
    return names;
  }

  public static List<Object> takeApart(Object constant) {
    return List.of(constant.getClass(), requireNonNull(of(constant.getClass()).get(constant)));
  }

  public static Object build(List<?> parts) {
    for (Map.Entry<Object, String> constant : of((Class<?>) parts.get(0)).entrySet()) {
      if (constant.getValue().equals(parts.get(1))) {
        return constant.getKey();
      }
    }
    throw new IllegalArgumentException(parts.get(0) + " has no such constant on this node");
  }

  /** Whether a class has a field for a sole instance. Initialises nothing. */
  static boolean declaresInstance(Class<?> type) {
    return Stream.of(type.getDeclaredFields())
        .anyMatch(field -> isConstant(field) && field.getType() == type);
  }

  private static void addFrom(
      @Nullable Class<?> holder, Class<?> type, IdentityHashMap<Object, String> names) {
    if (holder == null || JdkTypes.isJdk(holder)) {
      return;
    }
    for (Field field : holder.getDeclaredFields()) {
      if (isConstant(field)
          && !JdkTypes.isJdk(field.getType())
          && field.getType().isAssignableFrom(type)
          && field.trySetAccessible()) {
        // A static field takes no notice of the object that it is asked of.
        Object constant = ClassShape.get(field, holder);
        if (constant != null && constant.getClass() == type) {
          names.merge(
              constant,
              holder.getName() + "." + field.getName(),
              BinaryOperator.minBy(Comparator.naturalOrder()));
        }
      }
    }
    addFrom(holder.getSuperclass(), type, names);
    Stream.of(holder.getInterfaces()).forEach(face -> addFrom(face, type, names));
  }

  private static boolean isConstant(Field field) {
    return Modifier.isStatic(field.getModifiers()) && Modifier.isFinal(field.getModifiers());
  }
}
