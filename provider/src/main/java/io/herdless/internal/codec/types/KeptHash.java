package io.herdless.internal.codec.types;

import io.herdless.internal.codec.Unconvertible;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The hash that the objects of one class keep in a field. The hash of an enum constant, or of
 * anything else that is hashed by identity, differs in each JVM. So a kept hash that travelled
 * would not match that of an equal object.
 *
 * <p>A <em>lazy</em> hash is worked out when it is first asked for, and travels blank. An
 * <em>eager</em> one is set by a constructor. It travels, and where it may be one JVM's own, the
 * reader takes it from a twin that the constructor builds.
 *
 * <p>Where the class leaves in doubt whether the field is a hash or data, each object decides: it
 * is a hash if the object would work the same number out again.
 */
public final class KeptHash {
  private final ClassShape shape;

  /** The fields of a lazy hash, with the values that say that it is not known. */
  private final Map<Field, Optional<Object>> blanks;

  private final @Nullable Field eager;
  private final boolean isInDoubt;

  /** What a twin must have as the original has it, in the order of the source. */
  private final List<Field> others;

  KeptHash(ClassShape shape) {
    this.shape = shape;
    Class<?> type = shape.type();
    boolean mayKeep =
        shape.whyNotCopyable() == null
            && !LibraryTypes.isLazy(type)
            && JdkTypes.overrides(type, "hashCode");
    HashFields found = new HashFields(shape);
    blanks = mayKeep ? found.lazy() : Map.of();
    // Any number is a right hash for an object that equals only itself.
    Field set = mayKeep && blanks.isEmpty() && shape.definesEquals() ? found.eager() : null;
    eager = set;
    isInDoubt = found.isInDoubt();
    others =
        set == null
            ? List.of()
            : inOrderOfSource(shape)
                .filter(field -> !field.equals(set) && !HashFields.isDelegate(field))
                .toList();
  }

  public boolean exists() {
    return eager != null || !blanks.isEmpty();
  }

  /** Whether Java serialization would carry a lazy hash, or drop an eager one. */
  public boolean isSpoiltBySerialization(Object object) {
    return eager != null
        ? ClassShape.isTransient(eager)
        : !blanks.keySet().stream().allMatch(ClassShape::isTransient) && isLazyIn(object);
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
    return blank != null && isLazyIn(object) ? blank.orElse(null) : ClassShape.get(field, object);
  }

  /** Refuses an object whose hash could be wrong in another JVM, and cannot be made right there. */
  void check(Object object, Shapes shapes) {
    if (eager == null || !new HashParts(shapes).mayHashIdentity(object)) {
      return;
    }
    Object twin = twinOf(object, shapes);
    if ((twin == null || twin.hashCode() != object.hashCode()) && isRenewed(object, shapes)) {
      throw new Unconvertible(
          ("a %s keeps its hash in the field '%s', and holds an enum or another object whose hash"
                  + " differs in each JVM. Work the hash out when it is first asked for, or add a"
                  + " constructor that takes the other fields")
              .formatted(object.getClass().getName(), eager.getName()));
    }
  }

  /** Whether an eager hash may be this JVM's own, so that a key's bytes must do without it. */
  public boolean isRenewed(Object object, Shapes shapes) {
    if (eager == null) {
      return false;
    }
    HashParts parts = new HashParts(shapes);
    return parts.mayHashIdentity(object)
        && (isInDoubt
            ? twinOf(object, shapes) != null || parts.doesHashIdentity(object)
            : !parts.hasStableHash(object));
  }

  /** Makes a lazy hash blank. */
  public void forget(Object copy) {
    if (!blanks.isEmpty() && isLazyIn(copy)) {
      blank(copy);
    }
  }

  /** Makes the hash of a copy that of this JVM, and of the fields as they now are. */
  public void renew(Object copy, Shapes shapes) {
    forget(copy);
    if (eager != null && new HashParts(shapes).mayHashIdentity(copy)) {
      Object twin = twinOf(copy, shapes);
      if (twin != null) {
        ClassShape.set(eager, copy, settled(ClassShape.get(eager, twin)));
      }
    }
  }

  private void blank(Object object) {
    blanks.forEach((field, blank) -> ClassShape.set(field, object, blank.orElse(null)));
  }

  /** Whether the lazy fields of this object hold nothing but what its {@code hashCode} fills in. */
  private boolean isLazyIn(Object object) {
    if (!isInDoubt) {
      return true;
    }
    Object probe = shape.shallowCopy(object);
    blank(probe);
    boolean wasBlank = haveSameHashFields(probe, object);
    try {
      int unused = probe.hashCode();
    } catch (RuntimeException | StackOverflowError cannotWorkItOut) {
      return false;
    }
    return haveSameHashFields(probe, object) != wasBlank;
  }

  private boolean haveSameHashFields(Object one, Object other) {
    return blanks.keySet().stream()
        .allMatch(it -> Objects.equals(ClassShape.get(it, one), ClassShape.get(it, other)));
  }

  /** A constructor that leaves a doubtful field at zero shows that the field is data. */
  private @Nullable Object twinOf(Object object, Shapes shapes) {
    Object twin = Twins.of(object, others, shapes);
    Object hash = twin == null || eager == null ? null : ClassShape.get(eager, twin);
    return !isInDoubt || (hash instanceof Number number && number.longValue() != 0) ? twin : null;
  }

  /** Kotlin's delegate holds the twin until it is replaced by its value, as in a stream. */
  private static @Nullable Object settled(@Nullable Object hash) {
    if (hash == null || hash instanceof Number) {
      return hash;
    }
    try {
      Method replace = hash.getClass().getDeclaredMethod("writeReplace");
      return replace.trySetAccessible() ? replace.invoke(hash) : hash;
    } catch (ReflectiveOperationException cannotYet) {
      return hash;
    }
  }

  /** Whether a hash may be worked out from this field, which is so unless it is derived itself. */
  static boolean isHashed(Field field) {
    return !HashFields.isDelegate(field)
        && (!ClassShape.isTransient(field) || Modifier.isFinal(field.getModifiers()));
  }

  /** The fields that a hash may be worked out from, in the order of the source. */
  static List<Field> declared(ClassShape shape) {
    return inOrderOfSource(shape).filter(it -> isHashed(it) && !shape.keptHash().isIn(it)).toList();
  }

  private static Stream<Field> inOrderOfSource(ClassShape shape) {
    List<Field> fields = shape.fields();
    return fields.stream()
        .map(Field::getDeclaringClass)
        .distinct()
        .sorted((one, other) -> one.isAssignableFrom(other) ? -1 : 1)
        .flatMap(level -> Stream.of(level.getDeclaredFields()))
        .filter(fields::contains)
        .map(field -> fields.get(fields.indexOf(field)));
  }
}
