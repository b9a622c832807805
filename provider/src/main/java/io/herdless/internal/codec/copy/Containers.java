package io.herdless.internal.codec.copy;

import static java.util.Objects.requireNonNull;

import io.herdless.internal.codec.types.ClassShape;
import io.herdless.internal.codec.types.JdkTypes;
import io.herdless.internal.codec.types.Lookups;
import io.herdless.internal.codec.types.Shapes;
import java.lang.reflect.Array;
import java.util.AbstractMap;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.Date;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.GregorianCalendar;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.LinkedList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.Vector;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The JDK's mutable classes that a copy can make without Java serialization. */
@SuppressWarnings({"JdkObsolete", "JavaUtilDate"}) // Applications have them.
final class Containers {
  enum Fill {
    LIST,
    SET,
    MAP
  }

  /**
   * How to make one empty.
   *
   * @param empty takes the capacity
   * @param hashed whether the capacity decides the order
   */
  record Kind(IntFunction<Object> empty, Fill fill, boolean hashed) {}

  private static final Map<Class<?>, Kind> KINDS =
      Stream.of(
              new Kind(ArrayList::new, Fill.LIST, false),
              new Kind(ArrayDeque::new, Fill.LIST, false),
              new Kind(size -> new LinkedList<>(), Fill.LIST, false),
              new Kind(size -> new Vector<>(), Fill.LIST, false),
              new Kind(HashSet::new, Fill.SET, true),
              new Kind(HashMap::new, Fill.MAP, true),
              new Kind(table -> new ConcurrentHashMap<>(table / 2), Fill.MAP, true),
              new Kind(size -> new LinkedHashSet<>(tableFor(size)), Fill.SET, false),
              new Kind(size -> new LinkedHashMap<>(tableFor(size)), Fill.MAP, false),
              new Kind(size -> new TreeSet<>(), Fill.SET, false),
              new Kind(size -> new TreeMap<>(), Fill.MAP, false))
          .collect(
              Collectors.toUnmodifiableMap(kind -> kind.empty.apply(2).getClass(), kind -> kind));

  private static final Set<String> DATES =
      Set.of("java.util.Date", "java.sql.Date", "java.sql.Time", "java.sql.Timestamp");

  /** A decoded table is at most this many times as large as its members need. */
  private static final int MOST_SLACK = 16;

  private Containers() {}

  static boolean canFill(Class<?> type) {
    return KINDS.containsKey(type) || type == EnumMap.class;
  }

  /** A part that is yet to be given this container's members, or null if it would not be alike. */
  static Part.@Nullable Filled emptyLike(Object container, Shapes shapes) {
    Collection<?> members =
        container instanceof Map<?, ?> map ? map.keySet() : (Collection<?>) container;
    Kind kind = kindOf(container, shapes);
    int capacity = kind != null && kind.hashed ? tableOf(container, members) : members.size();
    return kind == null || capacity < 0 ? null : new Part.Filled(kind, capacity);
  }

  /** How to clone the objects of a class that hold nothing mutable, or null for any other class. */
  static @Nullable Function<@Nullable Object[], Object> cloning(Class<?> type) {
    if (type.isArray() && type.getComponentType().isPrimitive()) {
      return one(Containers::cloneArray);
    } else if (DATES.contains(type.getName())) {
      return one(date -> ((Date) date).clone());
    } else if (type == GregorianCalendar.class) {
      return one(calendar -> ((GregorianCalendar) calendar).clone());
    } else if (type == BitSet.class) {
      // Its clone trims the original, which other threads are reading.
      return one(bits -> ((BitSet) bits).get(0, ((BitSet) bits).length()));
    }
    return EnumSet.class.isAssignableFrom(type) ? one(set -> ((EnumSet<?>) set).clone()) : null;
  }

  /** How to build a {@code List.of} or the like from its contents, or null for anything else. */
  static @Nullable Function<@Nullable Object[], Object> building(Class<?> type) {
    return switch (type.getName()) {
      case "java.util.ImmutableCollections$List12" -> parts -> List.of(parts);
      case "java.util.ImmutableCollections$ListN" -> parts -> Stream.of(parts).toList();
      case "java.util.ImmutableCollections$Set12", "java.util.ImmutableCollections$SetN" ->
          parts -> Set.of(parts);
      case "java.util.ImmutableCollections$Map1", "java.util.ImmutableCollections$MapN" ->
          JdkTypes::immutableMap;
      case "java.util.Collections$SingletonList" -> parts -> Collections.singletonList(parts[0]);
      case "java.util.Collections$SingletonSet" -> parts -> Collections.singleton(parts[0]);
      case "java.util.Collections$SingletonMap" ->
          parts -> Collections.singletonMap(parts[0], parts[1]);
      case "java.util.AbstractMap$SimpleImmutableEntry" ->
          parts -> new AbstractMap.SimpleImmutableEntry<>(parts[0], parts[1]);
      case "java.util.Optional" -> parts -> Optional.ofNullable(parts.length > 0 ? parts[0] : null);
      default -> null;
    };
  }

  private static @Nullable Kind kindOf(Object container, Shapes shapes) {
    if (container instanceof EnumMap<?, ?> map) {
      EnumMap<?, ?> empty = map.clone();
      empty.clear();
      return new Kind(size -> empty.clone(), Fill.MAP, false);
    } else if (container instanceof TreeSet<?> set && set.comparator() != null) {
      Comparator<?> order = set.comparator();
      return isStateless(order, shapes)
          ? new Kind(size -> new TreeSet<>(order), Fill.SET, false)
          : null;
    } else if (container instanceof TreeMap<?, ?> map && map.comparator() != null) {
      Comparator<?> order = map.comparator();
      return isStateless(order, shapes)
          ? new Kind(size -> new TreeMap<>(order), Fill.MAP, false)
          : null;
    }
    return Lookups.isAccessOrdered(container) ? null : KINDS.get(container.getClass());
  }

  private static boolean isStateless(Comparator<?> order, Shapes shapes) {
    if (JdkTypes.isJdk(order.getClass()) || order instanceof Enum) {
      return order instanceof Enum
          || order.equals(String.CASE_INSENSITIVE_ORDER)
          || order.equals(Collections.reverseOrder());
    }
    ClassShape shape = shapes.ofClass(order.getClass());
    return shape.fields().isEmpty() && shape.whyNotCopyable() == null;
  }

  /** The least size of table that has the members in the order that they have now, or -1. */
  private static int tableOf(Object container, Collection<?> members) {
    int concurrent = container instanceof ConcurrentHashMap ? 1 : 0;
    int least = tableFor(members.size() + concurrent);
    if (members.size() < 2) {
      return least;
    }
    int[] hashes = new int[members.size()];
    int count = 0;
    for (Object member : members) {
      int hash = Objects.hashCode(member);
      hashes[count++] = hash ^ (hash >>> 16);
    }
    for (int table = least; table > 0 && table / MOST_SLACK <= least; table *= 2) {
      if (ascend(hashes, table - 1)) {
        return table;
      }
    }
    return -1;
  }

  private static boolean ascend(int[] hashes, int mask) {
    for (int i = 1; i < hashes.length; i++) {
      if ((hashes[i - 1] & mask) > (hashes[i] & mask)) {
        return false;
      }
    }
    return true;
  }

  private static int tableFor(int size) {
    return Math.max(4, Integer.highestOneBit(size + (size - 1) / 3) << 1);
  }

  private static Function<@Nullable Object[], Object> one(UnaryOperator<Object> clone) {
    return parts -> clone.apply(requireNonNull(parts[0]));
  }

  private static Object cloneArray(Object array) {
    int length = Array.getLength(array);
    Object copy = Array.newInstance(array.getClass().getComponentType(), length);
    System.arraycopy(array, 0, copy, 0, length);
    return copy;
  }
}
