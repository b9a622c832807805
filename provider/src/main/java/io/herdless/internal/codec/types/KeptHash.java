package io.herdless.internal.codec.types;

import static java.lang.invoke.MethodType.methodType;

import io.herdless.internal.codec.Unconvertible;
import java.lang.reflect.Array;
import java.lang.reflect.Constructor;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.math.BigDecimal;
import java.time.Instant;
import java.time.LocalDate;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The hash that the objects of one class keep in a field. The hash of an enum constant or of a
 * class differs in each JVM, so a kept hash that travelled would not match that of an equal object.
 *
 * <p>A <em>lazy</em> hash is worked out when it is first asked for, and travels blank. An
 * <em>eager</em> one is set by a constructor. It travels, and where it may be one JVM's own, the
 * reader takes it from a twin that the constructor builds.
 *
 * <p>The field is found by calling {@code hashCode} on samples, never on the application's objects.
 */
public final class KeptHash {
  private static final KeptHash NONE = new KeptHash(List.of(), Map.of(), null);
  private static final int MARK = 0x5EED1E55;
  private static final int MOST_DEPTH = 6;

  private static final List<Object> SAMPLES =
      List.of("a", 1, 1L, (short) 1, (byte) 1, 'a', 1f, 1d, List.of(1), Set.of(1), Map.of(1, 2));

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
    List<Field> fields = shape.fields();
    for (Field field : fields) {
      // Kotlin's "by lazy" is serialized with its value, so it is as good as eager.
      boolean delegated = field.getType().getSimpleName().equals("Lazy") && isHashByName(field);
      if (delegated && field.getName().toLowerCase(Locale.ROOT).contains("code")) {
        return new KeptHash(fields, Map.of(), field);
      } else if (isTheHash(shape, field)) {
        Map<Field, Optional<Object>> blanks = blanks(shape, field);
        if (!blanks.isEmpty()) {
          return new KeptHash(fields, blanks, null);
        } else if (seemsDerived(field) && constructorOf(type, declared(fields, null)) == null) {
          return new KeptHash(fields, Map.of(), field);
        }
      }
    }
    return NONE;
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
  public void check(Object object, Shapes shapes) {
    if (eager != null && holdsConstants(object, shapes, 0)) {
      Object twin = twin(object);
      if (twin == null || twin.hashCode() != object.hashCode()) {
        throw new Unconvertible(
            "a %s keeps its hash in the field '%s' and holds an enum or a class, whose hash differs in each JVM. Work the hash out when it is first asked for, or add a constructor that takes the other fields in their order"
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
    Object twin = eager != null && holdsConstants(copy, shapes, 0) ? twin(copy) : null;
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

  private @Nullable Object twin(Object object) {
    List<Field> given = declared(fields, eager);
    Constructor<?> constructor = constructorOf(object.getClass(), given);
    try {
      return constructor == null
          ? null
          : constructor.newInstance(
              given.stream().map(field -> ClassShape.get(field, object)).toArray());
    } catch (ReflectiveOperationException refusesTheseFields) {
      return null;
    }
  }

  /** The fields but one, in the order of their source. */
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

  private static @Nullable Constructor<?> constructorOf(Class<?> type, List<Field> given) {
    for (Constructor<?> constructor : type.getDeclaredConstructors()) {
      Class<?>[] taken = constructor.getParameterTypes();
      if (taken.length == given.size()
          && IntStream.range(0, taken.length)
              .allMatch(i -> taken[i].isAssignableFrom(given.get(i).getType()))
          && constructor.trySetAccessible()) {
        return constructor;
      }
    }
    return null;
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

  private static boolean isTheHash(ClassShape shape, Field field) {
    if (field.getType() != int.class && field.getType() != Integer.class) {
      return false;
    }
    try {
      Object sample = sample(shape, true, 0);
      ClassShape.set(field, sample, MARK);
      return sample.hashCode() == MARK;
    } catch (ReflectiveOperationException | RuntimeException | LinkageError | AssertionError e) {
      return false;
    }
  }

  /** An id may be the hash too, so a field is lazy only if a sample is seen to work it out. */
  private static Map<Field, Optional<Object>> blanks(ClassShape shape, Field hash) {
    Map<Field, Optional<Object>> blanks = new HashMap<>();
    List<@Nullable Object> candidates =
        hash.getType() == int.class ? List.of(0, -1) : Arrays.asList(null, 0);
    List<Field> flags =
        shape.fields().stream().filter(field -> field.getType() == boolean.class).toList();
    boolean isData = Modifier.isFinal(hash.getModifiers()) || hash.getName().matches("id|.*Id");
    for (Object blank : isData ? List.of() : candidates) {
      try {
        Object one = hashed(shape, hash, blank);
        Object worked = ClassShape.get(hash, one);
        if (!Objects.equals(worked, blank)
            && Objects.equals(worked, ClassShape.get(hash, hashed(shape, hash, blank)))) {
          blanks.put(hash, Optional.ofNullable(blank));
          flags.stream()
              .filter(flag -> Boolean.TRUE.equals(ClassShape.get(flag, one)))
              .forEach(flag -> blanks.put(flag, Optional.of(false)));
          break;
        }
      } catch (ReflectiveOperationException | RuntimeException | AssertionError readsWhatIsNull) {
        // An eager Integer would fail too, by being null.
        if (seemsDerived(hash) && (blank != null || !isOnlyUnboxed(readsWhatIsNull, hash))) {
          blanks.put(hash, Optional.ofNullable(blank));
          flags.stream()
              .filter(KeptHash::isHashByName)
              .forEach(flag -> blanks.put(flag, Optional.of(false)));
          break;
        }
      }
    }
    return blanks;
  }

  private static boolean isOnlyUnboxed(Throwable thrown, Field hash) {
    String message = thrown.getMessage();
    return message == null || message.contains("." + hash.getName() + '"');
  }

  private static Object hashed(ClassShape shape, Field hash, @Nullable Object blank)
      throws ReflectiveOperationException {
    Object sample = sample(shape, false, 0);
    ClassShape.set(hash, sample, blank);
    int unused = sample.hashCode();
    return sample;
  }

  /** An object whose fields are filled as far as is easy, so that its hash is not zero. */
  private static Object sample(ClassShape shape, boolean flags, int depth)
      throws ReflectiveOperationException {
    Object sample = Instances.bare(shape.type()).newInstance();
    for (Field field : shape.fields()) {
      Class<?> type = methodType(field.getType()).wrap().returnType();
      Object value = SAMPLES.stream().filter(type::isInstance).findFirst().orElse(null);
      if (type == Boolean.class) {
        value = flags;
      } else if (type.isEnum()) {
        value = Stream.of(type.getEnumConstants()).findFirst().orElse(null);
      } else if (type.isArray()) {
        value = Array.newInstance(type.getComponentType(), 0);
      } else if (value == null) {
        value = sampleOf(type, depth);
      }
      ClassShape.set(field, sample, value);
    }
    return sample;
  }

  private static @Nullable Object sampleOf(Class<?> type, int depth)
      throws ReflectiveOperationException {
    if (JdkTypes.isJdk(type)) {
      return Stream.of(new UUID(1, 2), BigDecimal.ONE, LocalDate.EPOCH, Instant.MAX, Optional.of(1))
          .filter(type::isInstance)
          .findFirst()
          .orElse(null);
    }
    ClassShape shape = depth > 0 || type.isInterface() ? null : new ClassShape(type);
    return shape != null && shape.whyNotCopyable() == null && JdkTypes.overrides(type, "hashCode")
        ? sample(shape, false, depth + 1)
        : null;
  }

  private static boolean seemsDerived(Field field) {
    return ClassShape.isTransient(field) || isHashByName(field);
  }

  private static boolean isHashByName(Field field) {
    return field.getName().toLowerCase(Locale.ROOT).contains("hash");
  }
}
