package io.herdless.internal.codec.serial;

import io.herdless.internal.codec.Unconvertible;
import io.herdless.internal.codec.types.ClassShape;
import io.herdless.internal.codec.types.Classes;
import io.herdless.internal.codec.types.LibraryTypes;
import java.io.Serializable;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.Collection;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Decides which transient fields travel in a graph. */
final class Transients {
  private Transients() {}

  static boolean travels(
      ClassShape shape, Field field, @Nullable Object value, Object object, Classes.Scope scope) {
    if (value instanceof Collection && isViewOf(shape.type(), value.getClass())) {
      return false;
    } else if (scope.isKey() ? LibraryTypes.isLazy(shape.type()) : shape.isSerializable()) {
      // Only where a class is not Serializable was the word meant for some other library.
      return false;
    } else if (scope.isKey() && !shape.definesEquals()) {
      return true;
    }
    return scope.isData(value) && !marksWhatStaysBehind(shape, field, value, object, scope);
  }

  /**
   * An object may make a formatter on first use, and note in a flag that it has. With the flag and
   * without the formatter, a copy would give null for good. Without both, it makes another.
   */
  private static boolean marksWhatStaysBehind(
      ClassShape shape, Field flag, @Nullable Object value, Object object, Classes.Scope scope) {
    boolean isVolatile = Modifier.isVolatile(flag.getModifiers());
    if (!(Boolean.TRUE.equals(value) || (isVolatile && flag.getType().isPrimitive()))
        || !isSetLate(flag)
        || shape.keptHash().isIn(flag)) {
      return false;
    }
    for (Field field : shape.fields()) {
      if (ClassShape.isTransient(field)
          && isSetLate(field)
          && !scope.isData(ClassShape.get(field, object))) {
        String name = flag.getName().toLowerCase(Locale.ROOT);
        if (isVolatile
            || name.contains("init")
            || name.contains(field.getName().toLowerCase(Locale.ROOT))) {
          return true;
        }
        throw new Unconvertible(
            ("the transient field '%s' of a %s cannot travel, and '%s' may say that it is set. Make"
                    + " '%3$s' volatile if it does, and otherwise not transient")
                .formatted(field.getName(), shape.type().getName(), flag.getName()));
      }
    }
    return false;
  }

  /** What an enhancer or a compiler adds, as Hibernate's does, belongs to no field of the class. */
  private static boolean isSetLate(Field field) {
    return !Modifier.isFinal(field.getModifiers())
        && !field.isSynthetic()
        && !field.getName().startsWith("$$");
  }

  /** A Serializable map makes its views again when they are asked for. */
  private static boolean isViewOf(Class<?> owner, Class<?> type) {
    return Map.class.isAssignableFrom(owner)
        && Serializable.class.isAssignableFrom(owner)
        && owner.equals(type.getEnclosingClass());
  }
}
