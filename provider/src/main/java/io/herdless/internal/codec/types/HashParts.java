package io.herdless.internal.codec.types;

import com.google.protobuf.MessageLite;
import java.lang.reflect.Field;
import java.math.MathContext;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Currency;
import java.util.List;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Tells whether the hash of an object can depend on an identity, and so on the JVM. */
final class HashParts {
  private static final int MOST_DEPTH = 6;
  private static final int MOST_SUMS = 4096;

  /** A sum that starts with a seed, and is multiplied by a factor before each part is added. */
  private record Formula(int seed, int factor) {}

  /** Those of {@code Objects.hash}, of IDEs and Kotlin, of Effective Java, and of Immutables. */
  private static final List<Formula> FORMULAS =
      List.of(new Formula(1, 31), new Formula(0, 31), new Formula(17, 31), new Formula(5381, 33));

  private final Shapes shapes;
  private int sumsLeft;

  HashParts(Shapes shapes) {
    this.shapes = shapes;
  }

  /** Whether any of the object's fields leads to something that is hashed by identity. */
  boolean holdsIdentity(Object object) {
    return holds(object, any -> true, 0);
  }

  /** Whether it is or holds such a thing that each copy has anew, with another hash each time. */
  boolean holdsCopiedIdentity(Object object) {
    return holds(
        object,
        part ->
            !(part instanceof Enum
                || part instanceof Class
                || part instanceof Currency
                || wrapsIdentity(part)
                || (Shapes.hasShape(part) && shapes.ofClass(part.getClass()).isConstant(part))),
        0);
  }

  /**
   * Whether the object's hash is one of the usual sums over fields whose hash is the same in every
   * JVM. It then takes nothing from the others: by chance one hash in 250,000 at most would match.
   */
  boolean hasStableHash(Object object) {
    try {
      return isStable(object, 0);
    } catch (RuntimeException | StackOverflowError cannotTell) {
      return false;
    }
  }

  private boolean isStable(Object object, int depth) {
    ClassShape shape = shapes.ofClass(object.getClass());
    List<List<Integer>> terms = new ArrayList<>();
    for (Field field : KeptHash.declared(shape)) {
      terms.add(stableHashesOf(ClassShape.get(field, object), depth + 1));
    }
    int hash = object.hashCode();
    for (Formula formula : FORMULAS) {
      sumsLeft = MOST_SUMS;
      if (reaches(hash, formula.seed, formula.factor, terms)) {
        return true;
      }
    }
    return false;
  }

  /** Tries the terms in the order of their fields, leaving any out. */
  private boolean reaches(int hash, int sum, int factor, List<List<Integer>> terms) {
    for (int i = 0; i < terms.size() && sum != hash; i++) {
      for (int term : terms.get(i)) {
        if (sumsLeft-- > 0
            && reaches(hash, sum * factor + term, factor, terms.subList(i + 1, terms.size()))) {
          return true;
        }
      }
    }
    return sum == hash;
  }

  @SuppressWarnings("EnumOrdinal") // It is how a hash is made the same in every JVM.
  private List<Integer> stableHashesOf(@Nullable Object part, int depth) {
    if (part == null) {
      return List.of(0);
    } else if (part instanceof Enum<?> constant) {
      return List.of(constant.name().hashCode(), constant.ordinal());
    } else if (part instanceof Currency currency) {
      return List.of(currency.getCurrencyCode().hashCode());
    } else if (LibraryTypes.isLazy(part.getClass())) {
      return List.of();
    }
    boolean isStable =
        !holdsIdentity(part) || (depth < 2 && hasFieldsToHash(part) && isStable(part, depth));
    // The array makes this the hash of the contents, where the part is an array too.
    return isStable ? List.of(Arrays.deepHashCode(new Object[] {part}) - 31) : List.of();
  }

  /** Looks only where a hash would: into what has a {@code hashCode} of its own. */
  private boolean holds(@Nullable Object part, Predicate<Object> wanted, int depth) {
    if (part == null
        || part instanceof String
        || depth > MOST_DEPTH
        || LibraryTypes.isLazy(part.getClass())) {
      return false;
    }
    Class<?> type = part.getClass();
    if (part instanceof Enum
        || wrapsIdentity(part)
        || (!type.isArray() && !JdkTypes.overrides(type, "hashCode"))) {
      return wanted.test(part);
    }
    Collection<?> parts =
        part instanceof Object[] array ? Arrays.asList(array) : JdkTypes.contents(part);
    if (parts == null && hasFieldsToHash(part)) {
      parts =
          shapes.ofClass(type).fields().stream()
              .filter(KeptHash::isHashed)
              .map(field -> ClassShape.get(field, part))
              .toList();
    }
    return parts != null && parts.stream().anyMatch(each -> holds(each, wanted, depth + 1));
  }

  private boolean hasFieldsToHash(Object part) {
    return Shapes.hasShape(part)
        && JdkTypes.overrides(part.getClass(), "hashCode")
        && shapes.ofClass(part.getClass()).isOpen();
  }

  /** The one hashes its descriptor, and the other its rounding mode. */
  private static boolean wrapsIdentity(Object part) {
    return part instanceof MessageLite || part instanceof MathContext;
  }
}
