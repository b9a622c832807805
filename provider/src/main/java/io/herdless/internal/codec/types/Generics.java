package io.herdless.internal.codec.types;

import java.lang.reflect.GenericArrayType;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.Type;
import java.lang.reflect.TypeVariable;
import java.lang.reflect.WildcardType;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Reads generic declarations. */
public final class Generics {
  private final Class<?> context;
  private final Set<Class<?>> found = new LinkedHashSet<>();
  private final Set<TypeVariable<?>> variables = new HashSet<>();

  private Generics(Class<?> context) {
    this.context = context;
  }

  /**
   * The classes that a declaration names: itself, its arguments, and the elements of arrays.
   *
   * @param context the class that has or inherits the declaration, and may bind its variables
   */
  public static Set<Class<?>> classesIn(Type declaration, Class<?> context) {
    Generics generics = new Generics(context);
    generics.add(declaration);
    return generics.found;
  }

  /** What a variable or a wildcard stands for, or else its bound. Any other type is itself. */
  static Type resolve(Type type, Class<?> context) {
    if (type instanceof WildcardType wildcard) {
      return resolve(wildcard.getUpperBounds()[0], context);
    } else if (type instanceof TypeVariable<?> variable) {
      Type argument = argumentFor(variable, context);
      return resolve(argument != null ? argument : variable.getBounds()[0], context);
    }
    return type;
  }

  /** The class that every object of a declared type is an instance of. */
  public static Class<?> rawClass(Type declaration, Class<?> context) {
    Type type = resolve(declaration, context);
    if (type instanceof GenericArrayType array) {
      return rawClass(array.getGenericComponentType(), context).arrayType();
    }
    return (Class<?>) (type instanceof ParameterizedType generic ? generic.getRawType() : type);
  }

  private void add(Type type) {
    if (type instanceof Class<?> plain) {
      if (plain.isArray()) {
        add(plain.getComponentType());
      } else {
        found.add(plain);
        if (plain.getTypeParameters().length > 0 && JdkTypes.isJdk(plain)) {
          found.add(Object.class);
        }
      }
    } else if (type instanceof ParameterizedType generic) {
      found.add((Class<?>) generic.getRawType());
      addAll(generic.getActualTypeArguments());
    } else if (type instanceof GenericArrayType array) {
      add(array.getGenericComponentType());
    } else if (type instanceof WildcardType wildcard) {
      addAll(wildcard.getUpperBounds());
      addAll(wildcard.getLowerBounds());
    } else if (type instanceof TypeVariable<?> variable && variables.add(variable)) {
      addAll(variable.getBounds());
      Type argument = argumentFor(variable, context);
      if (argument != null) {
        add(argument);
      }
    }
  }

  private void addAll(Type[] types) {
    Arrays.stream(types).forEach(this::add);
  }

  private static @Nullable Type argumentFor(TypeVariable<?> variable, Class<?> heir) {
    List<Type> parents = new ArrayList<>(Arrays.asList(heir.getGenericInterfaces()));
    if (heir.getGenericSuperclass() != null) {
      parents.add(heir.getGenericSuperclass());
    }
    for (Type parent : parents) {
      Class<?> raw = (Class<?>) (parent instanceof ParameterizedType p ? p.getRawType() : parent);
      int index = Arrays.asList(raw.getTypeParameters()).indexOf(variable);
      Type argument =
          index >= 0 && parent instanceof ParameterizedType generic
              ? generic.getActualTypeArguments()[index]
              : argumentFor(variable, raw);
      if (argument != null) {
        return argument;
      }
    }
    return null;
  }
}
