package io.herdless.internal.codec;

import io.herdless.internal.codec.types.JdkTypes;
import java.io.IOException;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.io.Serializable;
import java.lang.reflect.Array;
import java.math.BigDecimal;
import java.sql.Timestamp;
import java.time.Instant;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.Date;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Hashtable;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.LinkedList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/** Generates values of every kind of class, with shared parts and cycles, and describes them. */
@SuppressWarnings({"serial", "JdkObsolete", "JavaUtilDate", "ReferenceEquality"})
final class Graphs {
  /** What a generated value may hold. Each kind takes another way through the codec. */
  enum Reach {
    SERIALIZABLE,
    PLAIN,
    HOOKS
  }

  static class Serial implements Serializable {
    int number;
    Object first;
    Object second;
  }

  /** Its hash needs a field that is set late, and it keeps that hash. */
  static final class Named extends Serial {
    List<Integer> name;
    private transient int hash;

    @Override
    public boolean equals(Object other) {
      return other instanceof Named named && Objects.equals(named.name, name);
    }

    @Override
    public int hashCode() {
      if (hash == 0) {
        hash = Objects.hash(name);
      }
      return hash;
    }
  }

  static class Plain {
    double number;
    Object first;
    Object second;
  }

  static final class Heir extends Plain implements Serializable {}

  static final class Hooked extends Serial {
    transient Object kept;

    private void writeObject(ObjectOutputStream out) throws IOException {
      out.defaultWriteObject();
      out.writeObject(kept);
    }

    private void readObject(ObjectInputStream in) throws IOException, ClassNotFoundException {
      in.defaultReadObject();
      kept = in.readObject();
    }
  }

  static final class Sole implements Serializable {
    static final Sole INSTANCE = new Sole();

    private Object readResolve() {
      return INSTANCE;
    }
  }

  record Pair(Object first, long second) {}

  record Triple(Object first, Object second, Object third) {}

  record SerialPair(long second, Object first) implements Serializable {}

  private final Random random;
  private final Reach reach;
  private final boolean cyclic;
  private final List<Object> known = new ArrayList<>();
  private int names;

  private Graphs(long seed, Reach reach, boolean cyclic) {
    this.random = new Random(seed);
    this.reach = reach;
    this.cyclic = cyclic;
  }

  static Object generate(long seed, Reach reach, boolean cyclic) {
    Graphs graphs = new Graphs(seed, reach, cyclic);
    List<Object> parts = new ArrayList<>(List.of(graphs.bean(4), graphs.any(3), graphs.any(3)));
    // Each component of a record is written apart from the others.
    return seed % 2 == 0 ? parts : new Triple(parts.get(0), parts.get(1), parts.get(2));
  }

  private Object any(int depth) {
    if (!known.isEmpty() && random.nextInt(6) == 0) {
      return known.get(random.nextInt(known.size()));
    }
    int choice = depth <= 0 ? 0 : random.nextInt(5);
    Object object = choice == 0 ? leaf() : choice < 3 ? bean(depth) : container(depth - 1);
    known.add(object);
    return object;
  }

  private Object leaf() {
    int number = random.nextInt(300) - 100;
    List<Object> leaves =
        List.of(
            number,
            (long) number << 33,
            number / 3.0,
            (char) number,
            "text " + number,
            "\0é€\ud800" + number,
            BigDecimal.valueOf(number, 2),
            LocalDate.ofEpochDay(number),
            TimeUnit.DAYS,
            Serial.class,
            new Date(number),
            Timestamp.from(Instant.ofEpochSecond(number, 123_456_789)),
            new byte[] {(byte) number},
            new long[] {number, 1},
            Sole.INSTANCE,
            Collections.emptyList());
    return leaves.get(random.nextInt(leaves.size()));
  }

  private Object bean(int depth) {
    int choice = random.nextInt(reach == Reach.SERIALIZABLE ? 2 : reach == Reach.PLAIN ? 4 : 6);
    if (choice == 2 || choice == 3) {
      Plain plain = begin(choice == 2 ? new Plain() : new Heir());
      plain.number = random.nextInt(3) - 1;
      plain.first = any(depth - 1);
      plain.second = random.nextBoolean() ? any(depth - 1) : null;
      return plain;
    }
    return fill(begin(choice == 0 ? new Serial() : choice == 1 ? named() : new Hooked()), depth);
  }

  private Named named() {
    Named named = new Named();
    named.name = new ArrayList<>(List.of(names++));
    return named;
  }

  private Serial fill(Serial serial, int depth) {
    serial.number = random.nextInt(3);
    serial.first = any(depth - 1);
    serial.second = random.nextBoolean() ? any(depth - 1) : null;
    if (serial instanceof Hooked hooked) {
      hooked.kept = any(depth - 1);
    }
    return serial;
  }

  private <T> T begin(T bean) {
    if (cyclic) {
      known.add(bean);
    }
    return bean;
  }

  private Object container(int depth) {
    List<Object> items = new ArrayList<>();
    Map<Object, Object> map = new LinkedHashMap<>();
    int choice = random.nextInt(reach == Reach.HOOKS ? 21 : reach == Reach.PLAIN ? 13 : 12);
    for (int left = 1 + random.nextInt(3); left > 0; left--) {
      items.add(any(depth));
      map.put("key " + random.nextInt(99), items.get(items.size() - 1));
    }
    return switch (choice) {
      case 0 -> items;
      case 1 -> items.toArray();
      case 2 -> map;
      case 3 -> new HashMap<>(map);
      case 4 -> new HashSet<>(members(items, depth));
      case 5 -> new LinkedHashSet<>(members(items, depth));
      case 6 -> List.copyOf(items);
      case 7 -> Map.of("only", items.get(0));
      case 8 -> Collections.unmodifiableList(items);
      case 9 -> Collections.unmodifiableMap(map);
      case 10 -> Arrays.asList(items.toArray());
      case 11 -> new SerialPair(7, items.get(0));
      case 12 -> new Pair(items.get(0), 7);
      case 13 -> new LinkedList<>(items);
      case 14 -> Optional.of(items.get(0));
      case 15 -> new ConcurrentHashMap<>(map);
      case 16 -> new CopyOnWriteArrayList<>(items);
      case 17 -> new EnumMap<>(Map.of(TimeUnit.DAYS, items.get(0)));
      case 18 -> Collections.singletonList(items.get(0));
      case 19 -> new Hashtable<>(Map.of("only", items.get(0)));
      default -> {
        Map<String, Object> sorted = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
        map.forEach((key, value) -> sorted.put((String) key, value));
        yield sorted;
      }
    };
  }

  /** Those whose hash, and so whose order in a set, is the same in every copy. */
  private List<Object> members(List<Object> items, int depth) {
    List<Object> members = new ArrayList<>(List.of(fill(begin(named()), depth)));
    Stream.concat(items.stream(), known.stream().limit(3))
        .filter(item -> item instanceof Named || item instanceof Number)
        .forEach(members::add);
    return members;
  }

  /**
   * Tells the classes, the values, what is shared and the order, and whether each member is found.
   *
   * @param exactly if not, leaves out what a copy need not have of its original
   * @param mutable is given each object that could be changed
   */
  static String describe(Object value, boolean exactly, List<Object> mutable) {
    StringBuilder text = new StringBuilder();
    describe(value, exactly, mutable, text);
    return text.toString();
  }

  private static void describe(
      Object object, boolean exactly, List<Object> seen, StringBuilder out) {
    for (int i = 0; i < seen.size(); i++) {
      if (seen.get(i) == object) {
        out.append('#').append(i).append(' ');
        return;
      }
    }
    Collection<?> parts = partsOf(object, exactly);
    boolean immutable =
        parts == null
            ? !(object instanceof Date || (object != null && object.getClass().isArray()))
            : object instanceof Record
                || object instanceof Optional
                || parts.isEmpty()
                || object.getClass().getName().matches(".*(Immutable|Singleton).*");
    if (!immutable) {
      seen.add(object);
    }
    if (parts == null) {
      out.append(object instanceof Sole ? object == Sole.INSTANCE : text(object)).append(' ');
      return;
    }
    out.append(object.getClass().getName().replaceAll("(12|1|N)$", "")).append('[');
    Collection<?> keys = object instanceof Map<?, ?> map ? map.keySet() : null;
    keys = object instanceof Set<?> set ? set : keys;
    if (keys != null) {
      out.append(keys.stream().allMatch(keys::contains) ? "found " : "LOST ");
      out.append(keys instanceof SortedSet<?> sorted ? sorted.comparator() != null : "");
    }
    parts.forEach(part -> describe(part, exactly, seen, out));
    out.append("] ");
  }

  private static String text(Object leaf) {
    String name = leaf == null ? "" : leaf.getClass().getSimpleName();
    return name
        + Arrays.deepToString(new Object[] {leaf instanceof Date date ? date.toInstant() : leaf});
  }

  private static Collection<?> partsOf(Object object, boolean exactly) {
    if (object instanceof Serial serial) {
      Object more = object instanceof Hooked hooked ? hooked.kept : null;
      more = object instanceof Named named ? named.name : more;
      return Arrays.asList(serial.number, serial.first, serial.second, more);
    } else if (object instanceof Plain plain) {
      return Arrays.asList(plain.number, plain.first, plain.second);
    } else if (object instanceof Pair pair) {
      return List.of(pair.first, pair.second);
    } else if (object instanceof Triple triple) {
      return List.of(triple.first, triple.second, triple.third);
    } else if (object instanceof SerialPair pair) {
      return List.of(pair.first, pair.second);
    } else if (object instanceof Object[] array) {
      return Arrays.asList(array);
    } else if (!exactly && object != null && object.getClass() == HashSet.class) {
      return ((Set<?>) object)
          .stream()
              .sorted(Comparator.comparing(x -> x instanceof Named n ? "" + n.name : text(x)))
              .toList();
    } else if (!exactly && object instanceof Map<?, ?> map && !(map instanceof LinkedHashMap)) {
      return JdkTypes.contents(new TreeMap<>(map));
    }
    return object == null ? null : JdkTypes.contents(object);
  }

  /** Changes an object as far as it can be changed. */
  static void spoil(Object object) {
    try {
      if (object instanceof Serial serial) {
        serial.number = -1;
        serial.first = "spoilt";
      } else if (object instanceof Plain plain) {
        plain.number = -9;
        plain.first = "spoilt";
      } else if (object instanceof Date date) {
        date.setTime(-999);
      } else if (object instanceof Object[] array) {
        Arrays.fill(array, null);
      } else if (object.getClass().isArray()) {
        Array.setByte(object, 0, (byte) -128);
      } else if (object instanceof Map<?, ?> map) {
        map.clear();
      } else if (object instanceof List<?> list) {
        Collections.fill(list, null);
      } else {
        ((Collection<?>) object).clear();
      }
    } catch (UnsupportedOperationException readOnly) {
      // Its members are spoilt by themselves.
    }
  }
}
