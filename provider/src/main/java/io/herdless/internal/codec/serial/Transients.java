package io.herdless.internal.codec.serial;

import io.herdless.internal.codec.Unconvertible;
import io.herdless.internal.codec.types.ClassShape;
import io.herdless.internal.codec.types.Classes;
import io.herdless.internal.codec.types.LibraryTypes;
import java.io.Serializable;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Decides which transient fields travel in a graph. */
final class Transients {
  private static final String DONE = "(init|inited|initiali[sz]ed|set|computed|created|memoized)";

  /** Immutables and Scala have one field for all of an object's lazy values. */
  private static final String BITMAP = "lazyInitBitmap\\d*|bitmap\\$.*";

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
    boolean isSet =
        Boolean.TRUE.equals(value)
            || (value instanceof Number number
                && number.doubleValue() != 0
                && Modifier.isVolatile(flag.getModifiers()));
    if (!isSet || !isSetLate(flag) || shape.keptHash().isIn(flag)) {
      return false;
    }
    List<Field> dropped =
        shape.fields().stream()
            .filter(field -> ClassShape.isTransient(field) && isSetLate(field))
            .filter(field -> !scope.isData(ClassShape.get(field, object)))
            .toList();
    if (dropped.stream().anyMatch(field -> isNamedFor(flag, field))) {
      return true;
    } else if (dropped.isEmpty() || isShown(flag)) {
      return false;
    }
    throw new Unconvertible(
        ("the transient field '%1$s' of a %2$s cannot travel, and '%3$s' may say that it is set. If"
                + " it does, name it '%1$sInitialized'. If it is data, give it a getter")
            .formatted(dropped.get(0).getName(), shape.type().getName(), flag.getName()));
  }

  /** What other code can read is data. */
  private static boolean isShown(Field field) {
    String getter = "(?i)(is|get)?" + Pattern.quote(field.getName());
    return !Modifier.isPrivate(field.getModifiers())
        || Stream.of(field.getDeclaringClass().getDeclaredMethods())
            .anyMatch(
                method ->
                    !Modifier.isPrivate(method.getModifiers())
                        && method.getParameterCount() == 0
                        && method.getName().matches(getter));
  }

  private static boolean isNamedFor(Field flag, Field field) {
    String marks = "(is|has)?(" + Pattern.quote(field.getName()) + ")?" + "[_$]?" + DONE;
    return flag.getName().matches("(?i)" + marks + "|" + BITMAP);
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
