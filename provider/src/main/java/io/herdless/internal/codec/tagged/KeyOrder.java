package io.herdless.internal.codec.tagged;

import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.SortedSet;
import org.jspecify.annotations.Nullable;

/**
 * The order in which a loader finds the members of a set or map that is, or is in, a key.
 *
 * <p>Equal sets are one key whatever their order, so the loader's copy is in natural order where
 * there is one. A sorted set in any other order is another key, since its loader may rely on that.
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

  private KeyOrder() {}

  static boolean isPartOfKey(Object container) {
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
