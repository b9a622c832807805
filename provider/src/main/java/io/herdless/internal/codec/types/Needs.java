package io.herdless.internal.codec.types;

import com.google.protobuf.MessageLite;
import java.io.Serializable;
import java.lang.reflect.Field;
import java.lang.reflect.GenericArrayType;
import java.lang.reflect.Modifier;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.Type;
import java.lang.reflect.TypeVariable;
import java.lang.reflect.WildcardType;
import java.util.Arrays;
import java.util.HashSet;
import java.util.Set;

/** What a class needs decoded: itself and, transitively, the types of its fields. */
final class Needs {
  /** What an enum, record or message gains by being one: only that others may be inside it. */
  static final Needs PLAIN_DATA = new Needs(Object.class);

  private final Class<?> root;
  private final Set<Class<?>> classes = new HashSet<>();

  /** The types that something is declared as, and that a subtype could therefore fill. */
  private final Set<Class<?>> slots = new HashSet<>();

  private final Set<TypeVariable<?>> variables = new HashSet<>();

  /** Initialises no class. */
  Needs(Class<?> root) {
    this.root = root;
    addSlot(root);
  }

  Class<?> root() {
    return root;
  }

  Set<Class<?>> classes() {
    return classes;
  }

  /** Whether the class is needed, or is a subtype of an application's type that is. */
  boolean covers(Class<?> type) {
    return classes.contains(type)
        || slots.stream().anyMatch(slot -> isApplications(slot) && slot.isAssignableFrom(type));
  }

  boolean hasSlotFor(Class<?> type) {
    return slots.stream().anyMatch(slot -> slot.isAssignableFrom(type));
  }

  private static boolean isApplications(Class<?> type) {
    return !JdkTypes.isJdk(type) && !MessageLite.class.isAssignableFrom(type);
  }

  private void addSlot(Type type) {
    if (type instanceof Class<?> plain) {
      if (plain.isArray()) {
        addSlot(plain.getComponentType());
        return;
      }
      if (plain.getTypeParameters().length > 0 && JdkTypes.isJdk(plain)) {
        slots.add(Object.class);
      }
      slots.add(plain);
      addClass(plain);
    } else if (type instanceof ParameterizedType generic) {
      slots.add((Class<?>) generic.getRawType());
      addClass((Class<?>) generic.getRawType());
      addSlots(generic.getActualTypeArguments());
    } else if (type instanceof GenericArrayType array) {
      addSlot(array.getGenericComponentType());
    } else if (type instanceof WildcardType wildcard) {
      addSlots(wildcard.getUpperBounds());
      addSlots(wildcard.getLowerBounds());
    } else if (type instanceof TypeVariable<?> variable && variables.add(variable)) {
      addSlots(variable.getBounds());
    }
  }

  private void addSlots(Type[] types) {
    for (Type type : types) {
      addSlot(type);
    }
  }

  private void addClass(Class<?> type) {
    if (!classes.add(type)
        || JdkTypes.isValue(type)
        || type.isEnum()
        || MessageLite.class.isAssignableFrom(type)) {
      return;
    }
    try {
      addMembers(type);
    } catch (LinkageError | TypeNotPresentException absent) {
      // It names an optional dependency that is not here, so no bytes can need that either.
    }
  }

  private void addMembers(Class<?> type) {
    if (type.isSealed() && !JdkTypes.isJdk(type)) {
      addSlots(type.getPermittedSubclasses());
    }
    if (type.getSuperclass() != null) {
      addClass(type.getSuperclass());
    }
    if (type.getGenericSuperclass() instanceof ParameterizedType generic) {
      addSlots(generic.getActualTypeArguments());
    }
    // Java serialization writes no field of a class that is not Serializable.
    boolean serializable = Serializable.class.isAssignableFrom(type);
    if (!serializable && !type.isRecord()) {
      return;
    }
    for (Field field : type.getDeclaredFields()) {
      if ((field.getModifiers() & (Modifier.STATIC | Modifier.TRANSIENT)) == 0) {
        addSlot(field.getGenericType());
      }
    }
    if (Arrays.stream(type.getDeclaredMethods())
        .anyMatch(m -> m.getName().equals("writeReplace"))) {
      for (Class<?> nested : type.getDeclaredClasses()) {
        if (Serializable.class.isAssignableFrom(nested)) {
          addClass(nested);
        }
      }
    }
  }
}
