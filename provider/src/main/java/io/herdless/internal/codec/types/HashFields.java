package io.herdless.internal.codec.types;

import static java.util.Objects.requireNonNull;

import java.lang.invoke.MethodType;
import java.lang.reflect.Array;
import java.lang.reflect.Constructor;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.lang.reflect.Proxy;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.net.URI;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.OffsetDateTime;
import java.time.OffsetTime;
import java.time.ZoneOffset;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.Callable;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Finds the fields in which a class keeps its hash, by calling {@code hashCode} on samples. On the
 * application's objects that could load an association, or never end. Only what a sample is seen to
 * do counts, since a wrong guess would erase data.
 */
final class HashFields {
  private static final int MOST_DEPTH = 3;
  private static final List<Class<?>> NUMBERS = List.of(Integer.class, Long.class);
  private static final Pattern ID = Pattern.compile("id|.*Id");
  private static final Pattern ONLY_A_HASH =
      Pattern.compile("(?i)[_$m]?(cached|memoized|lazy)?_?hash(_?code)?(cache)?");
  private static final Pattern HASH = Pattern.compile("(?i).*hash.*|_?hc?");

  private static final List<Object> VALUES =
      List.of(
          "a",
          1,
          1L,
          (short) 1,
          (byte) 1,
          'a',
          1f,
          1d,
          List.of(1),
          Set.of(1),
          Map.of(1, 2),
          Optional.of(1),
          new UUID(1, 2),
          BigDecimal.ONE,
          BigInteger.ONE,
          URI.create("a"),
          Locale.ROOT,
          Object.class,
          Duration.ZERO,
          Instant.MAX,
          LocalDate.MAX,
          LocalTime.MAX,
          LocalDateTime.MAX,
          OffsetDateTime.MAX,
          OffsetTime.MAX,
          ZoneOffset.UTC,
          Instant.EPOCH.atZone(ZoneOffset.UTC));

  private final ClassShape shape;
  private boolean isInDoubt;

  HashFields(ClassShape shape) {
    this.shape = shape;
  }

  /** The fields that {@code hashCode} fills in, with the values that make it do so. */
  Map<Field, Optional<Object>> lazy() {
    Map<Field, Optional<Object>> blanks = new HashMap<>();
    // A subclass's kept hash hides its base class's until it is blank.
    for (int found = -1; found < blanks.size(); ) {
      found = blanks.size();
      for (Field field : shape.fields()) {
        if (isNumber(field)
            && !isFinal(field)
            && (!isTaken(field) || HASH.matcher(field.getName()).matches())
            && !blanks.containsKey(field)) {
          addIfLazy(field, blanks);
        }
      }
    }
    return blanks;
  }

  /** The field that a constructor works the whole hash out into, if there is one. */
  @Nullable Field eager() {
    for (Field field : shape.fields()) {
      // Kotlin's "by lazy" is serialized with its value, so it is as good as eager.
      if (isDelegate(field) && decidesHash(field)) {
        return field;
      } else if (isNumber(field)
          && (isGiven(field) ? isOnlyAHash(field) : seemsDerived(field))
          && decidesHash(field)) {
        // A hash that equals ignores can only be a function of the fields that it does not.
        isInDoubt = isGiven(field) && !attempt(() -> equalsIgnores(field, sample(shape, true, 0)));
        return field;
      }
    }
    return null;
  }

  /** Whether the field that was found could also be data. */
  boolean isInDoubt() {
    return isInDoubt;
  }

  static boolean isDelegate(Field field) {
    return field.getName().endsWith("$delegate") && field.getType().getSimpleName().equals("Lazy");
  }

  private void addIfLazy(Field field, Map<Field, Optional<Object>> blanks) {
    List<@Nullable Object> candidates =
        field.getType().isPrimitive() ? List.of(0, -1) : Arrays.asList(null, 0);
    for (Object candidate : ID.matcher(field.getName()).matches() ? List.of() : candidates) {
      Map<Field, Optional<Object>> given = new HashMap<>(blanks);
      given.put(field, Optional.ofNullable(number(field, candidate)));
      for (boolean flags : new boolean[] {false, true}) {
        Map<Field, Optional<Object>> written = new HashMap<>();
        boolean isHashed =
            attempt(
                () -> {
                  written.putAll(writtenByHashing(field, given, flags));
                  return true;
                });
        if (!isHashed && seemsDerived(field)) {
          written.putAll(sparingTheWork(field, given, flags));
        }
        if (written.containsKey(field)) {
          isInDoubt |= isTaken(field) || (!isHashed && !ClassShape.isTransient(field));
          blanks.putAll(written);
          return;
        }
      }
    }
  }

  /**
   * The fields that hashing a sample changes, as they were before. It gives none if the call does
   * more than keep a hash, as one that parses the object's text on first use does.
   */
  private Map<Field, Optional<Object>> writtenByHashing(
      Field hash, Map<Field, Optional<Object>> given, boolean flags)
      throws ReflectiveOperationException {
    Object sample = sampleWith(given, flags);
    Map<Field, Optional<Object>> before = new HashMap<>();
    shape.fields().forEach(field -> before.put(field, read(field, sample)));
    Integer result = sample.hashCode();
    before.entrySet().removeIf(field -> isSame(field.getValue(), read(field.getKey(), sample)));
    // A getter that fills in a default looks much the same, but equals minds such a field.
    boolean isAHash =
        isOnlyAHash(hash)
            || ((ClassShape.isTransient(hash) || result.equals(ClassShape.get(hash, sample)))
                && attempt(() -> equalsIgnores(hash, sample)));
    return isAHash
            && before.keySet().stream().allMatch(field -> given.containsKey(field) || isFlag(field))
        ? before
        : Map.of();
  }

  /**
   * No sample can be made of an abstract class, so a hash that reads such a field fails. That still
   * shows a kept hash, if a number in its field, and perhaps one flag, spare it the work.
   */
  private Map<Field, Optional<Object>> sparingTheWork(
      Field hash, Map<Field, Optional<Object>> given, boolean flags) {
    Optional<Object> blank = requireNonNull(given.get(hash));
    if (follows(hash, given, flags)) {
      return Map.of(hash, blank);
    }
    for (Field flag : shape.fields()) {
      Map<Field, Optional<Object>> turned = new HashMap<>(given);
      turned.put(flag, Optional.of(!flags));
      if (isFlag(flag) && !isFinal(flag) && follows(hash, turned, flags)) {
        return Map.of(hash, blank, flag, Optional.of(flags));
      }
    }
    return Map.of();
  }

  private boolean follows(Field hash, Map<Field, Optional<Object>> given, boolean flags) {
    return attempt(
        () -> {
          Object one = sampleWith(given, flags);
          Object other = sampleWith(given, flags);
          ClassShape.set(hash, one, number(hash, 7));
          ClassShape.set(hash, other, number(hash, 8));
          return one.hashCode() != other.hashCode();
        });
  }

  private Object sampleWith(Map<Field, Optional<Object>> given, boolean flags)
      throws ReflectiveOperationException {
    Object sample = sample(shape, flags, 0);
    given.forEach((field, value) -> ClassShape.set(field, sample, value.orElse(null)));
    return sample;
  }

  /** A sample is no real object, and its code may fail in any way. That counts as no. */
  private static boolean attempt(Callable<Boolean> question) {
    try {
      return question.call();
    } catch (Exception | LinkageError | AssertionError | StackOverflowError e) {
      return false;
    }
  }

  private boolean equalsIgnores(Field field, Object sample) {
    Object other = shape.shallowCopy(sample);
    ClassShape.set(field, other, number(field, 7));
    return sample.equals(other);
  }

  /** Whether the hash follows this field while all the others are unset. */
  private boolean decidesHash(Field field) {
    return attempt(
        () -> {
          Object bare = Instances.bare(shape.type()).newInstance();
          Object full = sample(shape, true, 0);
          ClassShape.set(field, bare, number(field, 7));
          ClassShape.set(field, full, number(field, 7));
          int hash = bare.hashCode();
          ClassShape.set(field, bare, number(field, 8));
          return full.hashCode() == hash && bare.hashCode() != hash;
        });
  }

  /** Whether it could be data, which a constructor takes or a bean's mapper sets. */
  private boolean isGiven(Field hash) {
    return isTaken(hash)
        || (!ClassShape.isTransient(hash)
            && !isFinal(hash)
            && constructors().anyMatch(taken -> taken.length == 0));
  }

  /** Whether a constructor takes more numbers of its type than the other fields account for. */
  private boolean isTaken(Field hash) {
    long others =
        shape.fields().stream().filter(field -> field.getType() == hash.getType()).count() - 1;
    return !ClassShape.isTransient(hash)
        && constructors()
            .anyMatch(taken -> Stream.of(taken).filter(hash.getType()::equals).count() > others);
  }

  private Stream<Class<?>[]> constructors() {
    return Stream.of(shape.type().getDeclaredConstructors())
        .filter(constructor -> !constructor.isSynthetic())
        .map(Constructor::getParameterTypes);
  }

  /** An object whose fields are filled as far as can be, so that its hash can be worked out. */
  private static Object sample(ClassShape shape, boolean flags, int depth)
      throws ReflectiveOperationException {
    Object sample = Instances.bare(shape.type()).newInstance();
    for (Field field : shape.fields()) {
      Class<?> type = boxed(field);
      ClassShape.set(field, sample, type == Boolean.class ? flags : sampleOf(type, depth));
    }
    return sample;
  }

  private static @Nullable Object sampleOf(Class<?> type, int depth) {
    Object value = VALUES.stream().filter(type::isInstance).findFirst().orElse(null);
    try {
      if (value != null) {
        return value;
      } else if (type.isEnum()) {
        return Stream.of(type.getEnumConstants()).findFirst().orElse(null);
      } else if (type.isArray()) {
        return Array.newInstance(type.getComponentType(), 0);
      } else if (type.isInterface()) {
        return Proxy.newProxyInstance(
            type.getClassLoader(),
            new Class<?>[] {type},
            (proxy, method, arguments) -> method.getReturnType() == int.class ? 1 : null);
      } else if (ClassShape.isLive(type) || Modifier.isAbstract(type.getModifiers())) {
        return null;
      }
      ClassShape shape = JdkTypes.isJdk(type) || depth == MOST_DEPTH ? null : new ClassShape(type);
      return shape != null && shape.whyNotCopyable() == null && JdkTypes.overrides(type, "hashCode")
          ? sample(shape, false, depth + 1)
          : Instances.bare(type).newInstance();
    } catch (ReflectiveOperationException | RuntimeException | LinkageError cannotBeMade) {
      return null;
    }
  }

  private static Optional<Object> read(Field field, Object sample) {
    return Optional.ofNullable(ClassShape.get(field, sample));
  }

  @SuppressWarnings("ReferenceEquality") // A sample's own equals may throw.
  private static boolean isSame(Optional<Object> one, Optional<Object> other) {
    Object value = one.orElse(null);
    return value == other.orElse(null)
        || (value != null
            && (value instanceof Number || value instanceof Boolean || value instanceof Character)
            && one.equals(other));
  }

  private static @Nullable Object number(Field field, @Nullable Object value) {
    if (isDelegate(field)) {
      Class<?> lazy = field.getType();
      return Proxy.newProxyInstance(
          lazy.getClassLoader(), new Class<?>[] {lazy}, (proxy, method, arguments) -> value);
    }
    return value instanceof Integer small && boxed(field) == Long.class
        ? (Object) small.longValue()
        : value;
  }

  private static boolean isFlag(Field field) {
    return field.getType() == boolean.class;
  }

  private static boolean isNumber(Field field) {
    return NUMBERS.contains(boxed(field));
  }

  private static boolean isFinal(Field field) {
    return Modifier.isFinal(field.getModifiers());
  }

  private static boolean isOnlyAHash(Field field) {
    return ONLY_A_HASH.matcher(field.getName()).matches();
  }

  private static boolean seemsDerived(Field field) {
    return ClassShape.isTransient(field) || HASH.matcher(field.getName()).matches();
  }

  private static Class<?> boxed(Field field) {
    return MethodType.methodType(field.getType()).wrap().returnType();
  }
}
