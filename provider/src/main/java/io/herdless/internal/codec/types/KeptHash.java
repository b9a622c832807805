package io.herdless.internal.codec.types;

import io.herdless.internal.codec.Unconvertible;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The hash that the objects of one class keep in a field. The hash of an enum constant or of a
 * class differs in each JVM, so a kept hash that travelled would not match that of an equal object.
 *
 * <p>A <em>lazy</em> hash is worked out when it is first asked for, and travels blank. An
 * <em>eager</em> one is set by a constructor. It travels, and where it may be one JVM's own, the
 * reader takes it from a twin that the constructor builds.
 */
public final class KeptHash {
  private static final KeptHash NONE = new KeptHash(List.of(), Map.of(), null);
  private static final int MOST_DEPTH = 6;

  /** The fields but an eager hash, in the order of their source. */
  private final List<Field> fields;

  /** The fields of a lazy hash, with the values that say that it is not known. */
  private final Map<Field, Optional<Object>> blanks;

  private final @Nullable Field eager;

  private KeptHash(List<Field> fields, Map<Field, Optional<Object>> blanks, @Nullable Field eager) {
    this.fields = fields;
    this.blanks = blanks;
    this.eager = eager;
  }

  static KeptHash of(ClassShape shape) {
    Class<?> type = shape.type();
    if (shape.whyNotCopyable() != null
        || LibraryTypes.isLazy(type)
        || !JdkTypes.overrides(type, "hashCode")) {
      return NONE;
    }
    HashFields found = new HashFields(shape);
    Map<Field, Optional<Object>> blanks = found.lazy();
    Field eager = blanks.isEmpty() ? found.eager() : null;
    return blanks.isEmpty() && eager == null
        ? NONE
        : new KeptHash(declared(shape.fields(), eager), blanks, eager);
  }

  public boolean exists() {
    return this != NONE;
  }

  /** Whether Java serialization would carry a lazy hash, or drop an eager one. */
  public boolean isSpoiltBySerialization() {
    return eager != null
        ? ClassShape.isTransient(eager)
        : !blanks.keySet().stream().allMatch(ClassShape::isTransient);
  }

  public boolean isIn(Field field) {
    return isEager(field) || blanks.containsKey(field);
  }

  /** Whether this field must travel, even if it is transient. */
  public boolean isEager(Field field) {
    return field.equals(eager);
  }

  @Nullable Object state(Field field, Object object) {
    Optional<Object> blank = blanks.isEmpty() ? null : blanks.get(field);
    return blank != null ? blank.orElse(null) : ClassShape.get(field, object);
  }

  /** Refuses an object whose hash could be wrong in another JVM, and cannot be made right there. */
  void check(Object object, Shapes shapes) {
    if (eager != null && holdsConstants(object, shapes, 0)) {
      Object twin = Twins.of(object, fields);
      if (twin == null || twin.hashCode() != object.hashCode()) {
        throw new Unconvertible(
            "a %s keeps its hash in the field '%s' and holds an enum or a class, whose hash differs in each JVM. Work the hash out when it is first asked for, or add a constructor that takes the other fields"
                .formatted(object.getClass().getName(), eager.getName()));
      }
    }
  }

  /** Whether the reader works this field out again, so that a key's bytes are better without it. */
  public boolean isRenewed(Field field, Object object, Shapes shapes) {
    return isEager(field) && holdsConstants(object, shapes, 0);
  }

  /** Makes a lazy hash blank. */
  public void forget(Object copy) {
    blanks.forEach((field, blank) -> ClassShape.set(field, copy, blank.orElse(null)));
  }

  /** Makes the hash of a copy that of this JVM, and of the fields as they now are. */
  public void renew(Object copy, Shapes shapes) {
    forget(copy);
    Object twin = eager != null && holdsConstants(copy, shapes, 0) ? Twins.of(copy, fields) : null;
    if (eager != null && twin != null) {
      ClassShape.set(eager, copy, settled(ClassShape.get(eager, twin)));
    }
  }

  /** Kotlin's delegate holds the twin until it is replaced by its value, as in a stream. */
  private static @Nullable Object settled(@Nullable Object hash) {
    if (hash == null || hash instanceof Integer) {
      return hash;
    }
    try {
      Method replace = hash.getClass().getDeclaredMethod("writeReplace");
      return replace.trySetAccessible() ? replace.invoke(hash) : hash;
    } catch (ReflectiveOperationException cannotYet) {
      return hash;
    }
  }

  private static List<Field> declared(List<Field> fields, @Nullable Field without) {
    return fields.stream()
        .map(Field::getDeclaringClass)
        .distinct()
        .sorted((one, other) -> one.isAssignableFrom(other) ? -1 : 1)
        .flatMap(level -> Stream.of(level.getDeclaredFields()))
        .filter(field -> fields.contains(field) && !field.equals(without))
        .map(field -> fields.get(fields.indexOf(field)))
        .toList();
  }

  /** Looks only where a hash would: into what has a {@code hashCode} of its own. */
  private static boolean holdsConstants(@Nullable Object part, Shapes shapes, int depth) {
    if (part == null || depth > MOST_DEPTH || LibraryTypes.isLazy(part.getClass())) {
      return false;
    } else if (part instanceof Enum || part instanceof Class) {
      return true;
    }
    Class<?> type = part.getClass();
    Collection<?> parts =
        part instanceof Object[] array ? Arrays.asList(array) : JdkTypes.contents(part);
    if (parts == null && !JdkTypes.isJdk(type) && JdkTypes.overrides(type, "hashCode")) {
      ClassShape shape = shapes.ofClass(type);
      parts =
          shape.isOpen()
              ? shape.fields().stream().map(field -> ClassShape.get(field, part)).toList()
              : null;
    }
    return parts != null
        && parts.stream().anyMatch(each -> holdsConstants(each, shapes, depth + 1));
  }
}
