package io.herdless.internal.codec.types;

import com.google.protobuf.MessageLite;
import java.io.Externalizable;
import java.io.Serializable;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.lang.reflect.Type;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Collection;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

/**
 * The classes that one of the application's declarations leads to, through fields and subtypes.
 *
 * <p>{@link Needs} follows only what Java serialization writes, since that is all that {@code
 * strict-classes} allows and a cache's name on the wire depends on it. This follows every field
 * that can travel. A peer may name any of the application's classes, and a service's fields lead to
 * most of the class path, so it stops at whatever is code or a service and not data.
 */
final class TypeClosure {
  /** As in {@code org.springframework.security}. */
  private static final int LIBRARY_NAME_PARTS = 3;

  private final Set<Class<?>> classes = new HashSet<>();

  /** The declared types whose subtypes are allowed too. */
  private final Set<Class<?>> open = new HashSet<>();

  /** The packages of the classes that have another object serialized in their place. */
  private final Set<String> replacing = new HashSet<>();

  private final Deque<Class<?>> unvisited = new ArrayDeque<>();

  private TypeClosure() {}

  /** What may stand where a type is declared, and what that needs. Initialises no class. */
  static TypeClosure ofDeclared(Class<?> type) {
    TypeClosure closure = new TypeClosure();
    closure.declare(type, type);
    if (type == Throwable.class) {
      // It is what an exception cache declares, and an exception may have any other as its cause.
      closure.open.add(type);
    }
    return closure.complete(type);
  }

  /**
   * What an object of exactly this class needs. Bytes name an interface only for a projection,
   * whose getters are its fields.
   */
  static TypeClosure ofMembers(Class<?> type) {
    TypeClosure closure = new TypeClosure();
    if (closure.add(type) && type.isInterface() && !JdkTypes.isJdk(type)) {
      whereLinked(
          () ->
              ProjectionShape.gettersOf(type)
                  .forEach(getter -> closure.declare(getter.getGenericReturnType(), type)));
    }
    return closure.complete(type);
  }

  private TypeClosure complete(Class<?> root) {
    while (!unvisited.isEmpty()) {
      Class<?> type = unvisited.remove();
      if (type == root || !LibraryTypes.isManaged(type)) {
        whereLinked(() -> visit(type));
      }
    }
    return this;
  }

  boolean contains(Class<?> type) {
    return classes.contains(type)
        || LibraryTypes.isRelatedToAny(type, classes)
        || ((fills(type) || isHelper(type) || isMarkerOrOrder(type)) && !LibraryTypes.isCode(type));
  }

  private boolean fills(Class<?> type) {
    return open.stream().anyMatch(declared -> declared.isAssignableFrom(type));
  }

  /** A serialization proxy or a comparator, which no field names by its class. */
  private boolean isHelper(Class<?> type) {
    if (JdkTypes.isJdk(type)
        || !(Serializable.class.isAssignableFrom(type)
            || Comparator.class.isAssignableFrom(type))) {
      return false;
    }
    try {
      // The stream names only the proxy, so the subtype that it stands for may not have been met.
      Class<?> outer = type.getEnclosingClass();
      return outer != null
          ? contains(outer)
          : replacing.contains(type.getPackageName())
              && !Modifier.isPublic(type.getModifiers())
              && declares(type, "readResolve");
    } catch (LinkageError absent) {
      return false;
    }
  }

  /**
   * A library may mark a list as unset by a sole instance, or sort a set by a comparator with no
   * state. No field names either, so each is allowed with any other class of that library.
   */
  private boolean isMarkerOrOrder(Class<?> type) {
    try {
      boolean fits =
          !JdkTypes.isJdk(type)
              && (Comparator.class.isAssignableFrom(type)
                  ? new ClassShape(type).fields().isEmpty()
                  : (Collection.class.isAssignableFrom(type) || Map.class.isAssignableFrom(type))
                      && Constants.declaresInstance(type));
      return fits && classes.stream().map(TypeClosure::libraryOf).anyMatch(libraryOf(type)::equals);
    } catch (LinkageError absent) {
      return false;
    }
  }

  private static List<String> libraryOf(Class<?> type) {
    return Stream.of(type.getPackageName().split("\\.", -1)).limit(LIBRARY_NAME_PARTS).toList();
  }

  private void declare(Type declaration, Class<?> context) {
    for (Class<?> type : Generics.classesIn(declaration, context)) {
      if (add(type)
          && !JdkTypes.isJdk(type)
          && !LibraryTypes.isWide(type)
          && !MessageLite.class.isAssignableFrom(type)) {
        open.add(type);
      }
    }
  }

  private boolean add(Class<?> type) {
    if (classes.contains(type)) {
      return true;
    } else if (LibraryTypes.isCode(type)) {
      return false;
    }
    classes.add(type);
    if (!JdkTypes.isValue(type) && !type.isEnum() && !MessageLite.class.isAssignableFrom(type)) {
      unvisited.add(type);
    }
    return true;
  }

  private void visit(Class<?> type) {
    Class<?> parent = type.getSuperclass();
    if (parent != null) {
      add(parent);
      Arrays.stream(parent.getTypeParameters()).forEach(variable -> declare(variable, type));
    }
    if (JdkTypes.isJdk(type) && !Serializable.class.isAssignableFrom(type)) {
      return;
    }
    boolean writesItself =
        declares(type, "writeObject") || Externalizable.class.isAssignableFrom(type);
    for (Field field : type.getDeclaredFields()) {
      if (!Modifier.isStatic(field.getModifiers())
          && !LibraryTypes.isManaged(field)
          && (!ClassShape.isTransient(field) || mayTravel(field, writesItself))) {
        whereLinked(() -> declare(field.getGenericType(), type));
      }
    }
    if (declares(type, "writeReplace")) {
      replacing.add(type.getPackageName());
      Arrays.stream(type.getDeclaredClasses())
          .filter(Serializable.class::isAssignableFrom)
          .forEach(this::add);
    }
  }

  /**
   * A transient field of a class that is not Serializable travels if it holds what is allowed. One
   * with no {@code equals} is taken for a helper, which would get the whole object refused.
   */
  private static boolean mayTravel(Field field, boolean writesItself) {
    Class<?> type = field.getType();
    return !JdkTypes.isJdk(field.getDeclaringClass())
        && (writesItself
            || JdkTypes.isJdk(type)
            || JdkTypes.overrides(type, "equals", Object.class));
  }

  private static boolean declares(Class<?> type, String method) {
    return Arrays.stream(type.getDeclaredMethods()).anyMatch(it -> it.getName().equals(method));
  }

  private static void whereLinked(Runnable step) {
    try {
      step.run();
    } catch (LinkageError | TypeNotPresentException absent) {
      // It names an optional dependency that is not here, so no bytes can need that either.
    }
  }
}
