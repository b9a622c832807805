package io.herdless.internal.codec.tagged;

import io.herdless.internal.codec.types.JdkTypes;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Hashtable;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The order in which a loader finds the members of a set or map that is, or is in, a key.
 *
 * <p>Equal sets are one key whatever their order, so the loader's copy is in natural order where
 * there is one. A sorted set in any other order is another key, since its loader may rely on that.
 * So is a set or map in any other order, inside an object whose {@code equals} does not ignore it.
 *
 * <p>An instance follows the writing of one key.
 */
final class KeyOrder {
  /** A decoded set whose order is part of its key. */
  static final class OrderedSet extends LinkedHashSet<@Nullable Object> {
    private static final long serialVersionUID = 1;

    private Object writeReplace() {
      return new LinkedHashSet<>(this);
    }
  }

  /** A decoded map whose order is part of its key. */
  static final class OrderedMap extends LinkedHashMap<@Nullable Object, @Nullable Object> {
    private static final long serialVersionUID = 1;

    private Object writeReplace() {
      return new LinkedHashMap<>(this);
    }
  }

  private enum Place {
    OUTSIDE,
    WATCHING,
    KEEPING
  }

  private Place place = Place.OUTSIDE;
  private boolean erased;

  /** Whether the writer is in no object that has a say in how its sets and maps are compared. */
  boolean isOutside() {
    return place == Place.OUTSIDE;
  }

  /** Enters such an object, and notes whether any order is erased in it. */
  void watch() {
    place = Place.WATCHING;
    erased = false;
  }

  boolean wasErased() {
    return erased;
  }

  /** Enters it again, to erase nothing. */
  void keep() {
    place = Place.KEEPING;
  }

  void leave() {
    place = Place.OUTSIDE;
  }

  /** Whether a set or map, whose entries have these bytes, is written in its own order. */
  boolean isPartOfKey(Object container, List<byte[]> entries) {
    if (isAlwaysPartOfKey(container)) {
      return true;
    } else if (place == Place.OUTSIDE || entries.size() < 2) {
      return false;
    }
    Set<?> members = container instanceof Map<?, ?> map ? map.keySet() : (Set<?>) container;
    if (isUnordered(container, members) || isAsDecoded(members, entries)) {
      return false;
    }
    erased = true;
    return place == Place.KEEPING;
  }

  /** A view or a wrapper hands out the spliterator of what is behind it. */
  private static boolean isUnordered(Object container, Set<?> members) {
    String walker = members.spliterator().getClass().getName();
    return JdkTypes.isImmutableCollection(container)
        || container.getClass() == Hashtable.class
        || walker.startsWith("java.util.HashMap$")
        || walker.startsWith("java.util.concurrent.ConcurrentHashMap$");
  }

  private static boolean isAsDecoded(Set<?> members, List<byte[]> entries) {
    return haveNaturalOrder(members)
        ? IntStream.range(1, entries.size()).allMatch(ascends(new ArrayList<>(members)))
        : IntStream.range(1, entries.size())
            .allMatch(i -> Arrays.compareUnsigned(entries.get(i - 1), entries.get(i)) <= 0);
  }

  /**
   * Members that compare as equal are decoded in the order of their bytes, so they do not count.
   */
  @SuppressWarnings("unchecked") // They are of one class, which is Comparable.
  private static IntPredicate ascends(List<?> members) {
    return i -> ((Comparable<Object>) members.get(i - 1)).compareTo(members.get(i)) < 0;
  }

  private static boolean isAlwaysPartOfKey(Object container) {
    if (container instanceof SortedSet<?> set) {
      return !isNatural(set);
    } else if (container instanceof SortedMap<?, ?> map) {
      return !isNatural(map.keySet());
    }
    return container instanceof OrderedSet || container instanceof OrderedMap;
  }

  static List<@Nullable Object> natural(Collection<?> members) {
    List<@Nullable Object> sorted = new ArrayList<>(members);
    if (haveNaturalOrder(members)) {
      sorted.sort(null);
    }
    return sorted;
  }

  static Map<?, ?> natural(Map<?, ?> entries) {
    Map<@Nullable Object, @Nullable Object> sorted = new LinkedHashMap<>();
    natural(entries.keySet()).forEach(key -> sorted.put(key, entries.get(key)));
    return sorted;
  }

  private static boolean isNatural(Collection<?> members) {
    return members.size() < 2
        || (haveNaturalOrder(members) && natural(members).equals(new ArrayList<>(members)));
  }

  private static boolean haveNaturalOrder(Collection<?> members) {
    return members.stream().allMatch(member -> member instanceof Comparable)
        && members.stream()
                .map(
                    member ->
                        member instanceof Enum<?> constant
                            ? constant.getDeclaringClass()
                            : member.getClass())
                .distinct()
                .count()
            == 1;
  }
}
