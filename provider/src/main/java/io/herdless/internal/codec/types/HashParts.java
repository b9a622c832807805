package io.herdless.internal.codec.types;

import com.google.protobuf.MessageLite;
import io.herdless.internal.codec.plain.ScalarEncoding;
import java.lang.reflect.Field;
import java.math.MathContext;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Currency;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Tells whether the hash of an object can depend on an identity, and so on the JVM. */
final class HashParts {
  private static final int MOST_DEPTH = 6;
  private static final int MOST_SUMS = 4096;

  /** More terms are tried only in the order of their fields. */
  private static final int MOST_TERMS_IN_ANY_ORDER = 5;

  /** A sum that starts with a seed, and is multiplied by a factor before each part is added. */
  private record Formula(int seed, int factor) {}

  /**
   * Those of {@code Objects.hash}, IDEs and Kotlin, Effective Java, Commons Lang and Immutables.
   */
  private static final List<Formula> FORMULAS =
      List.of(
          new Formula(1, 31),
          new Formula(0, 31),
          new Formula(17, 31),
          new Formula(17, 37),
          new Formula(5381, 33));

  private final Shapes shapes;
  private int sumsLeft;

  HashParts(Shapes shapes) {
    this.shapes = shapes;
  }

  /**
   * Whether the hash that an object keeps may be this JVM's own. One that comes from its plain
   * fields alone is not, and that spares a walk through all else that the object leads to.
   */
  boolean mayHashIdentity(Object object) {
    return !isSumOf(object, HashParts::plainHashesOf) && holdsIdentity(object);
  }

  /** Whether its hash is plainly this JVM's own, being a usual sum only with an identity in it. */
  boolean doesHashIdentity(Object object) {
    return !hasStableHash(object)
        && isSumOf(
            object,
            part ->
                part instanceof Enum || part instanceof Class || part instanceof Currency
                    ? List.of(part.hashCode())
                    : stableHashesOf(part, 1));
  }

  private boolean holdsIdentity(Object object) {
    return holds(object, any -> true, 0, new IdentityHashMap<>(4));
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
        0,
        new IdentityHashMap<>(4));
  }

  /**
   * Whether the object's hash is one of the usual sums over fields whose hash is the same in every
   * JVM. It then takes nothing from the others: by chance one hash in 250,000 at most would match.
   */
  boolean hasStableHash(Object object) {
    return isStable(object, 0);
  }

  private boolean isStable(Object object, int depth) {
    return isSumOf(object, part -> stableHashesOf(part, depth + 1));
  }

  /** Zero proves nothing, since it is also what a key's bytes have in place of a hash. */
  private boolean isSumOf(Object object, Function<@Nullable Object, List<Integer>> hashesOf) {
    try {
      List<List<Integer>> terms = new ArrayList<>();
      for (Field field : KeptHash.declared(shapes.ofClass(object.getClass()))) {
        terms.add(hashesOf.apply(ClassShape.get(field, object)));
      }
      terms.removeIf(List::isEmpty);
      int hash = object.hashCode();
      for (Formula formula : FORMULAS) {
        sumsLeft = MOST_SUMS;
        boolean inAnyOrder = terms.size() <= MOST_TERMS_IN_ANY_ORDER;
        if (hash != 0 && reaches(hash, formula.seed, formula.factor, terms, inAnyOrder)) {
          return true;
        }
      }
      return false;
    } catch (RuntimeException | StackOverflowError cannotTell) {
      return false;
    }
  }

  /** Tries the terms, leaving any out. */
  private boolean reaches(
      int hash, int sum, int factor, List<List<Integer>> terms, boolean inAnyOrder) {
    for (int i = 0; i < terms.size() && sum != hash; i++) {
      List<List<Integer>> rest = new ArrayList<>(terms.subList(i + 1, terms.size()));
      rest.addAll(terms.subList(0, inAnyOrder ? i : 0));
      for (int term : terms.get(i)) {
        if (sumsLeft-- > 0 && reaches(hash, sum * factor + term, factor, rest, inAnyOrder)) {
          return true;
        }
      }
    }
    return sum == hash;
  }

  private static List<Integer> plainHashesOf(@Nullable Object part) {
    return part != null && ScalarEncoding.isScalar(part) ? List.of(part.hashCode()) : List.of();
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

  /**
   * Looks only where a hash would: into what has a {@code hashCode} of its own.
   *
   * @param seen the least depth at which each object has been looked into
   */
  private boolean holds(
      @Nullable Object part,
      Predicate<Object> wanted,
      int depth,
      IdentityHashMap<Object, Integer> seen) {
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
    } else if (seen.getOrDefault(part, Integer.MAX_VALUE) <= depth) {
      return false;
    }
    seen.put(part, depth);
    Collection<?> parts =
        part instanceof Object[] array ? Arrays.asList(array) : JdkTypes.contents(part);
    if (parts == null && hasFieldsToHash(part)) {
      parts =
          shapes.ofClass(type).fields().stream()
              .filter(KeptHash::isHashed)
              .map(field -> ClassShape.get(field, part))
              .toList();
    }
    return parts != null && parts.stream().anyMatch(each -> holds(each, wanted, depth + 1, seen));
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
