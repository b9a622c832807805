package io.herdless.internal.codec.heap;

import static io.herdless.internal.codec.Sizes.REFERENCE;
import static io.herdless.internal.codec.Sizes.STRING;
import static io.herdless.internal.codec.Sizes.array;
import static io.herdless.internal.codec.Sizes.instance;
import static io.herdless.internal.codec.Sizes.primitiveWidth;
import static io.herdless.internal.codec.Sizes.scalar;

import com.google.protobuf.Descriptors;
import com.google.protobuf.Parser;
import com.google.protobuf.UnknownFieldSet;
import io.herdless.internal.codec.plain.ScalarEncoding;
import io.herdless.internal.codec.types.JdkTypes;
import java.lang.reflect.Array;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.net.URI;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.OffsetDateTime;
import java.time.OffsetTime;
import java.time.ZoneId;
import java.time.ZonedDateTime;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Calendar;
import java.util.Collection;
import java.util.Collections;
import java.util.Deque;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.LinkedList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Estimates the heap that objects retain on HotSpot.
 *
 * <p>An application's objects and protobuf's are walked by reflection. The JDK's are closed to it,
 * so they are sized from what their public methods show. What the whole JVM shares (classes, enum
 * constants, descriptors) counts for nothing.
 */
public final class Footprint {
  /** Ends the walk of an object that leads to much that is not its own. */
  private static final int MAX_OBJECTS = 1 << 22;

  private static final int SHORT_TEXT = 100;

  private record Layout(long size, List<Field> references) {}

  private final Map<Class<?>, Layout> layouts = new ConcurrentHashMap<>();

  public long of(Object root) {
    return ScalarEncoding.isScalar(root) ? scalar(root) : ofAll(List.of(root));
  }

  /**
   * What the objects share counts once, except that a number, a date or a short text among them may
   * count again: to remember each would cost more than all the rest.
   */
  @SuppressWarnings({"ReferenceEquality", "StringEquality"})
  public long ofAll(List<Object> roots) {
    Set<Object> seen = Collections.newSetFromMap(new IdentityHashMap<>());
    Deque<Object> pending = new ArrayDeque<>();
    Consumer<@Nullable Object> visit =
        object -> {
          if (object != null
              && !isShared(object)
              && seen.size() < MAX_OBJECTS
              && seen.add(object)) {
            pending.add(object);
          }
        };
    long total = 0;
    String[] recent = new String[Integer.highestOneBit(Math.min(roots.size(), 256) | 1)];
    for (Object root : roots) {
      if (root instanceof String text && text.length() <= SHORT_TEXT) {
        int place = text.hashCode() & (recent.length - 1);
        total += recent[place] == text ? 0 : scalar(text);
        recent[place] = text;
      } else if (root instanceof Long || root instanceof Integer || root instanceof Double) {
        total += scalar(root);
      } else if (root instanceof LocalDate
          || root instanceof Instant
          || root instanceof BigDecimal) {
        total += sizeAndVisit(root, visit);
      } else {
        visit.accept(root);
      }
    }
    while (!pending.isEmpty()) {
      total += sizeAndVisit(pending.remove(), visit);
    }
    return total;
  }

  private static boolean isShared(Object object) {
    return object instanceof Enum
        || object instanceof Class
        || object instanceof ClassLoader
        || object instanceof Thread
        || object instanceof Descriptors.GenericDescriptor
        || object instanceof Parser
        || UnknownFieldSet.getDefaultInstance().equals(object)
        || object.getClass().getName().endsWith("MapField$ImmutableMessageConverter");
  }

  private long sizeAndVisit(Object object, Consumer<@Nullable Object> visit) {
    Class<?> type = object.getClass();
    if (ScalarEncoding.isScalar(object)) {
      return scalar(object);
    } else if (type.isArray()) {
      if (object instanceof Object[] items) {
        Arrays.asList(items).forEach(visit);
      }
      return array(Array.getLength(object), primitiveWidth(type.getComponentType(), REFERENCE));
    }
    Layout layout = layoutOf(type);
    for (Field field : layout.references()) {
      try {
        visit.accept(field.get(object));
      } catch (IllegalAccessException e) {
        throw new LinkageError(field.toString(), e);
      }
    }
    boolean closed =
        JdkTypes.isJdk(type)
            || object instanceof ArrayList
            || object instanceof HashMap
            || object instanceof HashSet;
    try {
      return layout.size() + (closed ? hiddenSize(object, visit) : 0);
    } catch (RuntimeException wrapsWhatIsNotLoaded) {
      // The JDK's wrapper shows nothing of a Hibernate collection but its refusal to be read.
      return layout.size();
    }
  }

  /** What an object of this class takes itself. */
  public long shallow(Class<?> type) {
    return layoutOf(type).size();
  }

  /** What an {@code EnumMap} takes without its values. */
  public long emptied(EnumMap<?, ?> map) {
    return shallow(EnumMap.class) + slotsOf(map);
  }

  /** It has a slot for each constant. An empty one does not tell of which enum. */
  private static long slotsOf(EnumMap<?, ?> map) {
    Enum<?> key = map.isEmpty() ? null : map.keySet().iterator().next();
    return array(key == null ? 16 : key.getDeclaringClass().getEnumConstants().length, REFERENCE);
  }

  private Layout layoutOf(Class<?> type) {
    Layout layout = layouts.get(type);
    if (layout == null) {
      layout = layout(type);
      layouts.put(type, layout);
    }
    return layout;
  }

  private static Layout layout(Class<?> type) {
    // A transient field tends to lead to a shared service, except in a collection.
    boolean collection =
        Collection.class.isAssignableFrom(type) || Map.class.isAssignableFrom(type);
    List<Field> references = new ArrayList<>();
    long size = 0;
    for (Class<?> level = type; level != null; level = level.getSuperclass()) {
      for (Field field : level.getDeclaredFields()) {
        if (Modifier.isStatic(field.getModifiers())) {
          continue;
        }
        size += primitiveWidth(field.getType(), REFERENCE);
        if (!field.getType().isPrimitive()
            && !JdkTypes.isJdk(level)
            && (collection || !Modifier.isTransient(field.getModifiers()))
            && field.trySetAccessible()) {
          references.add(field);
        }
      }
    }
    return new Layout(instance(0, size), references);
  }

  /** What a JDK object holds beyond its own fields. */
  private static long hiddenSize(Object object, Consumer<@Nullable Object> visit) {
    Collection<?> contents = JdkTypes.contents(object);
    if (contents != null) {
      contents.forEach(visit);
      return structureSize(object, contents.size());
    } else if (object instanceof BigInteger number) {
      return array(number.bitLength() / 32 + 1L, 4);
    } else if (object instanceof BigDecimal number) {
      BigInteger unscaled = number.unscaledValue();
      visit.accept(unscaled.bitLength() < Long.SIZE ? null : unscaled);
    } else if (object instanceof LocalDateTime time) {
      visit.accept(time.toLocalDate());
      visit.accept(time.toLocalTime());
    } else if (object instanceof OffsetDateTime time) {
      visit.accept(time.toLocalDateTime());
    } else if (object instanceof OffsetTime time) {
      visit.accept(time.toLocalTime());
    } else if (object instanceof ZonedDateTime time) {
      visit.accept(time.toLocalDateTime());
      visit.accept(time.getZone());
    } else if (object instanceof ZoneId zone) {
      visit.accept(zone.getId());
    } else if (object instanceof CharSequence text) {
      return array(text.length(), 2);
    } else if (object instanceof URI uri) {
      return 4 * STRING + 2 * scalar(uri.toString());
    } else if (object instanceof Pattern pattern) {
      // It is compiled on first use, into about one node for every two characters.
      return scalar(pattern.pattern()) + 128 + 14L * pattern.pattern().length();
    } else if (object instanceof Calendar) {
      int fields = Calendar.FIELD_COUNT;
      // Its fields, their stamps and flags, and its own date, zone and offsets.
      return 2 * array(fields, 4)
          + array(fields, 1)
          + instance(3, 72)
          + instance(5, 22)
          + array(2, 4);
    } else if (object instanceof BitSet bits) {
      return array(bits.size() / 64, 8);
    } else if (object instanceof ByteBuffer buffer) {
      return array(buffer.capacity(), 1);
    }
    return 0;
  }

  /** The arrays and nodes of a container, given how many objects it holds. */
  private static long structureSize(Object container, long objects) {
    if (!(container instanceof Collection || container instanceof Map)
        || container instanceof EnumSet) {
      return 0;
    } else if (JdkTypes.isImmutableCollection(container)) {
      return array(container instanceof List ? objects : 2 * objects, REFERENCE);
    } else if (container instanceof EnumMap<?, ?> map) {
      return slotsOf(map);
    } else if (container instanceof LinkedList) {
      return objects * instance(3, 0);
    } else if (container instanceof Set || container instanceof Map) {
      long entries = container instanceof Map ? objects / 2 : objects;
      long table = Math.max(16, Long.highestOneBit(entries * 4 / 3) * 2);
      boolean lean = container.getClass() == HashMap.class || container.getClass() == HashSet.class;
      long innerMap = container instanceof HashMap ? 0 : instance(6, 17);
      return innerMap + array(table, REFERENCE) + entries * instance(lean ? 3 : 5, 4);
    }
    long wrapped = container instanceof ArrayList ? 0 : instance(1, 8);
    return wrapped + array(Math.max(10, objects + objects / 4), REFERENCE);
  }
}
