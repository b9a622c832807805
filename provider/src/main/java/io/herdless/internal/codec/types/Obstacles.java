package io.herdless.internal.codec.types;

import io.herdless.internal.codec.plain.MessageEncoding;
import java.io.Serializable;
import java.lang.reflect.Field;
import java.lang.reflect.GenericArrayType;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.Type;
import java.nio.ByteBuffer;
import java.nio.charset.Charset;
import java.nio.file.Path;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.OptionalInt;
import java.util.OptionalLong;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Tells from a declaration alone that its objects will be refused. It says nothing where some could
 * be cached: of an interface that the application might implement, of a field that may never be
 * set, or of a class that has a say in its own serialization.
 */
final class Obstacles {
  /** These travel by their contents, Serializable or not. */
  private static final List<Class<?>> CONTAINERS =
      List.of(Collection.class, Map.class, Map.Entry.class, Optional.class);

  /** The JDK's other types that travel although they are not Serializable. */
  private static final List<Class<?>> REBUILT =
      List.of(
          OptionalInt.class,
          OptionalLong.class,
          OptionalDouble.class,
          Charset.class,
          Method.class,
          ByteBuffer.class);

  private final Shapes shapes = new Shapes();
  private final Set<Class<?>> seen = new HashSet<>();
  private final Function<Class<?>, @Nullable String> guard;

  private Obstacles(Function<Class<?>, @Nullable String> guard) {
    this.guard = guard;
  }

  /**
   * Why objects of a declared type cannot be cached, as a clause; or null.
   *
   * @param guard tells why a class is not allowed where nothing holds it
   */
  static @Nullable String whyNever(
      Type declaration, Class<?> context, Function<Class<?>, @Nullable String> guard) {
    try {
      return new Obstacles(guard).find(declaration, context, "");
    } catch (LinkageError | TypeNotPresentException namesAnAbsentLibrary) {
      return null;
    }
  }

  private @Nullable String find(Type declaration, Class<?> context, String path) {
    Type type = Generics.resolve(declaration, context);
    if (type instanceof GenericArrayType array) {
      return find(array.getGenericComponentType(), context, path);
    }
    Class<?> raw = Generics.rawClass(type, context);
    if (raw.isArray()) {
      return find(raw.getComponentType(), context, path);
    } else if (isOneOf(CONTAINERS, raw) || raw == Iterable.class || isPage(raw)) {
      return type instanceof ParameterizedType generic && (JdkTypes.isJdk(raw) || isPage(raw))
          ? first(Stream.of(generic.getActualTypeArguments()), it -> find(it, context, path))
          : null;
    } else if (raw.isPrimitive() || !seen.add(raw)) {
      return null;
    }
    String obstacle = obstacleOf(raw);
    if (obstacle != null) {
      return raw.getName() + (path.isEmpty() ? "" : ", at " + path + ",") + " " + obstacle;
    }
    String refusal = path.isEmpty() ? guard.apply(raw) : null;
    if (refusal != null) {
      return refusal;
    }
    String above = path.isEmpty() ? raw.getSimpleName() : path;
    return first(
        fieldsThatAreSet(raw),
        field -> find(field.getGenericType(), raw, above + "." + field.getName()));
  }

  private static @Nullable String obstacleOf(Class<?> type) {
    if (Serializable.class.isAssignableFrom(type)
        || type.isRecord()
        || type == Object.class
        || type == Void.class) {
      return null;
    }
    boolean isJdk = JdkTypes.isJdk(type);
    boolean isConcrete = !Modifier.isAbstract(type.getModifiers());
    if (ClassShape.isLive(type) && (isJdk || isConcrete)) {
      return "is a live resource";
    } else if (isJdk) {
      return (isConcrete || type == Path.class) && !isOneOf(REBUILT, type)
          ? "is not Serializable, and the JDK keeps its state closed"
          : null;
    }
    return type.isInterface() ? ProjectionShape.whyNotCopyable(type) : null;
  }

  /** The final fields that are sure to travel. Any other may well stay null. */
  private Stream<Field> fieldsThatAreSet(Class<?> type) {
    if (JdkTypes.isJdk(type) || type.isEnum() || Modifier.isAbstract(type.getModifiers())) {
      return Stream.empty();
    }
    ClassShape shape = shapes.ofClass(type);
    return shape.hasHooks() || LibraryTypes.contains(type) || MessageEncoding.isMessage(type)
        ? Stream.empty()
        : shape.fields().stream()
            .filter(field -> Modifier.isFinal(field.getModifiers()))
            .filter(field -> !ClassShape.isTransient(field) && !shape.inherited().contains(field))
            .filter(field -> !isNullable(field));
  }

  private static boolean isNullable(Field field) {
    return field.getType() == Optional.class
        || Stream.of(field, field.getAnnotatedType())
            .flatMap(element -> Stream.of(element.getAnnotations()))
            .anyMatch(it -> it.annotationType().getSimpleName().equals("Nullable"));
  }

  private static boolean isPage(Class<?> type) {
    return Iterable.class.isAssignableFrom(type)
        && type.getPackageName().equals("org.springframework.data.domain");
  }

  private static boolean isOneOf(List<Class<?>> types, Class<?> type) {
    return types.stream().anyMatch(known -> known.isAssignableFrom(type));
  }

  private static <T> @Nullable String first(
      Stream<T> parts, Function<T, @Nullable String> obstacleOf) {
    for (T part : parts.toList()) {
      String obstacle = obstacleOf.apply(part);
      if (obstacle != null) {
        return obstacle;
      }
    }
    return null;
  }
}
