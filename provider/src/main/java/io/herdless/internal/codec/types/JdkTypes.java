package io.herdless.internal.codec.types;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What is known of the JDK's own classes. */
public final class JdkTypes {
  private static final Set<String> VALUES =
      Stream.of(
              in(
                  "java.lang",
                  "Object String Boolean Character Number Byte Short Integer Long Float Double Enum Record StringBuilder StringBuffer"),
              in("java.math", "BigInteger BigDecimal MathContext"),
              in("java.net", "URI"),
              in("java.sql", "Date Time Timestamp"),
              in(
                  "java.util",
                  "Date UUID Locale Currency BitSet Calendar GregorianCalendar TimeZone SimpleTimeZone Optional"),
              in(
                  "java.util",
                  "ArrayList LinkedList Vector Stack ArrayDeque PriorityQueue Arrays$ArrayList CollSer"),
              in(
                  "java.util",
                  "HashSet LinkedHashSet TreeSet EnumSet RegularEnumSet JumboEnumSet EnumSet$SerializationProxy"),
              in(
                  "java.util",
                  "HashMap LinkedHashMap TreeMap EnumMap IdentityHashMap Hashtable Properties"),
              in("java.util", "AbstractMap$SimpleEntry AbstractMap$SimpleImmutableEntry"),
              in(
                  "java.util.concurrent",
                  "ConcurrentHashMap ConcurrentHashMap$Segment ConcurrentSkipListMap ConcurrentSkipListSet"),
              in(
                  "java.util.concurrent",
                  "ConcurrentLinkedQueue ConcurrentLinkedDeque CopyOnWriteArrayList CopyOnWriteArraySet"),
              in("java.util.concurrent.atomic", "AtomicBoolean AtomicInteger AtomicLong"),
              // ConcurrentHashMap still writes the locks that it once had.
              in(
                  "java.util.concurrent.locks",
                  "ReentrantLock ReentrantLock$Sync ReentrantLock$NonfairSync AbstractQueuedSynchronizer AbstractOwnableSynchronizer"),
              in("java.lang", "String$CaseInsensitiveComparator"),
              in("sun.util.calendar", "ZoneInfo"))
          .flatMap(names -> names)
          .collect(Collectors.toUnmodifiableSet());

  private static final List<String> VALUE_PREFIXES =
      List.of(
          "java.time.",
          "java.util.ImmutableCollections$",
          "java.util.Collections$Unmodifiable",
          "java.util.Collections$Synchronized",
          "java.util.Collections$Checked",
          "java.util.Collections$Empty",
          "java.util.Collections$Singleton",
          "java.util.Collections$SetFromMap",
          "java.util.Collections$ReverseComparator");

  private JdkTypes() {}

  private static Stream<String> in(String packageName, String names) {
    return Arrays.stream(names.split(" ")).map(name -> packageName + "." + name);
  }

  @SuppressWarnings("ReferenceEquality")
  public static boolean isJdk(Class<?> type) {
    ClassLoader loader = type.getClassLoader();
    return loader == null || loader == ClassLoader.getPlatformClassLoader();
  }

  /** Whether this is a value or collection type, which every cache may decode. */
  static boolean isValue(Class<?> type) {
    if (!isJdk(type)) {
      return false;
    }
    String name = type.getName();
    return type.isPrimitive()
        || type.isEnum()
        || VALUES.contains(name)
        || VALUE_PREFIXES.stream().anyMatch(name::startsWith);
  }

  /** Whether the class has its own version of one of {@code Object}'s methods. */
  public static boolean overrides(Class<?> type, String method, Class<?>... parameters) {
    try {
      return type.getMethod(method, parameters).getDeclaringClass() != Object.class;
    } catch (NoSuchMethodException anInterface) {
      return false;
    }
  }

  /** Whether this came from {@code List.of} or its kin. */
  public static boolean isImmutableCollection(Object object) {
    return object.getClass().getName().startsWith("java.util.ImmutableCollections$");
  }

  /** The {@code Map.of} whose {@link #contents} these are. */
  public static Map<?, ?> immutableMap(@Nullable Object[] parts) {
    Map.Entry<?, ?>[] entries = new Map.Entry<?, ?>[(parts.length + 1) / 2];
    for (int i = 0; i < entries.length; i++) {
      entries[i] = Map.entry(requireNonNull(parts[2 * i]), requireNonNull(parts[2 * i + 1]));
    }
    return Map.ofEntries(entries);
  }

  /** The objects in a collection, map, entry or optional; null for anything else. */
  public static @Nullable Collection<?> contents(Object object) {
    if (object instanceof Collection<?> collection) {
      return collection;
    } else if (object instanceof Map<?, ?> map) {
      List<@Nullable Object> both = new ArrayList<>();
      map.forEach(
          (key, value) -> {
            both.add(key);
            both.add(value);
          });
      return both;
    } else if (object instanceof Map.Entry<?, ?> entry) {
      return Arrays.asList(entry.getKey(), entry.getValue());
    } else if (object instanceof Optional<?> optional) {
      return optional.stream().toList();
    }
    return null;
  }

  /**
   * A clone of an array of objects or of one of the common collections, and anything else as it is.
   */
  public static @Nullable Object shallowCopy(@Nullable Object value) {
    Class<?> type = value == null ? Void.class : value.getClass();
    if (value instanceof Object[] array) {
      return array.clone();
    } else if (value instanceof ArrayList<?> list && type == ArrayList.class) {
      return list.clone();
    } else if (value instanceof HashSet<?> set && isJdk(type)) {
      return set.clone();
    } else if (value instanceof HashMap<?, ?> map && isJdk(type)) {
      return map.clone();
    } else if (value instanceof TreeSet<?> set && type == TreeSet.class) {
      return set.clone();
    }
    return value instanceof TreeMap<?, ?> map && type == TreeMap.class ? map.clone() : value;
  }
}
