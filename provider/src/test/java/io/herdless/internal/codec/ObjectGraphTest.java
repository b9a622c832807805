package io.herdless.internal.codec;

import static org.assertj.core.api.Assertions.assertThat;

import io.herdless.internal.codec.types.JdkTypes;
import java.io.IOException;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.Supplier;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;

/** Generated graphs of every kind of class. A graph's description tells all that is in it. */
@SuppressWarnings({"serial", "JdkObsolete"})
class ObjectGraphTest {
  private static final KeyFormat<Object> KEYS = Samples.ordinary().keys(Object.class, null);

  static class Plain {
    Object first;
  }

  static final class Heir extends Plain implements Serializable {
    Object second;
  }

  static class Serial implements Serializable {
    Object first;
  }

  static final class Hooked extends Plain implements Serializable {
    transient Object second;

    private void writeObject(ObjectOutputStream out) throws IOException {
      out.defaultWriteObject();
      out.writeObject(second);
    }

    private void readObject(ObjectInputStream in) throws IOException, ClassNotFoundException {
      in.defaultReadObject();
      second = in.readObject();
    }
  }

  record Pair(Object first, Object second) {}

  @Property(seed = "1", tries = 600)
  void aCopyIsLikeItsOriginal(@ForAll long seed, @ForAll boolean cyclic) {
    Object value = List.of(generate(new Random(seed), 4, cyclic ? new ArrayList<>() : null));

    assertThat(describe(Samples.sent(value), new ArrayList<>()))
        .isEqualTo(describe(value, new ArrayList<>()));
  }

  @Property(seed = "2", tries = 10)
  void keysHaveEqualBytesOnlyIfTheyAreTheSameKey(@ForAll long seed) {
    Map<Object, String> byId = new HashMap<>();
    for (long shape : new Random(seed).longs(200).toArray()) {
      int depth = 1 + (int) (shape & 1);
      Object key = List.of(generate(new Random(shape), depth, null));
      String description = describe(key, new ArrayList<>());
      Object id = KEYS.id(key);

      assertThat(byId.computeIfAbsent(id, first -> description)).isEqualTo(description);
      assertThat(describe(KEYS.key(id), new ArrayList<>())).isEqualTo(description);
      assertThat(KEYS.id(List.of(generate(new Random(shape), depth, null)))).isEqualTo(id);
    }
    assertThat(byId.size()).as("some keys came twice").isBetween(50, 199);
  }

  /** With a list of the enclosing objects, some references lead back to one. */
  private static Object generate(Random random, int depth, List<Object> enclosing) {
    if (enclosing != null && !enclosing.isEmpty() && random.nextInt(6) == 0) {
      return enclosing.get(random.nextInt(enclosing.size()));
    }
    Supplier<Object> part = () -> generate(random, depth - 1, enclosing);
    return switch (random.nextInt(depth == 0 ? 3 : 15)) {
      case 0 -> random.nextInt(2);
      case 1 -> "text " + random.nextInt(2);
      case 2 -> OptionalInt.of(random.nextInt(2));
      case 3 -> fill(new Plain(), enclosing, plain -> plain.first = part.get());
      case 4 -> fill(new Serial(), enclosing, serial -> serial.first = part.get());
      case 5 ->
          fill(
              new Heir(),
              enclosing,
              heir -> {
                heir.first = part.get();
                heir.second = part.get();
              });
      case 6 ->
          fill(
              new Hooked(),
              enclosing,
              hooked -> {
                hooked.first = part.get();
                hooked.second = part.get();
              });
      case 7 -> new Pair(part.get(), part.get());
      case 8 -> Optional.of(part.get());
      case 9 -> new Object[] {part.get(), null};
      case 10 -> List.of(part.get());
      case 11 -> new LinkedList<>(List.of(part.get(), part.get()));
      case 12 -> new HashMap<>(Map.of("key", part.get()));
      case 13 -> new TreeMap<>(Map.of("key", part.get())).values();
      default -> new HashSet<>(Set.of(new Pair(part.get(), 0)));
    };
  }

  private static <T> T fill(T object, List<Object> enclosing, Consumer<T> filler) {
    if (enclosing != null) {
      enclosing.add(object);
    }
    filler.accept(object);
    if (enclosing != null) {
      enclosing.remove(enclosing.size() - 1);
    }
    return object;
  }

  private static String describe(Object object, List<Object> enclosing) {
    String kind;
    Collection<?> parts;
    if (object instanceof Plain || object instanceof Serial) {
      if (enclosing.contains(object)) {
        return "back to " + enclosing.indexOf(object);
      }
      Object second =
          object instanceof Heir heir
              ? heir.second
              : object instanceof Hooked hooked ? hooked.second : null;
      kind = object.getClass().getSimpleName();
      parts =
          Arrays.asList(
              object instanceof Plain plain ? plain.first : ((Serial) object).first, second);
    } else if (object instanceof Pair pair) {
      kind = "pair";
      parts = List.of(pair.first, pair.second);
    } else if (object instanceof Object[] array) {
      kind = "array";
      parts = Arrays.asList(array);
    } else {
      parts = object == null ? null : JdkTypes.contents(object);
      kind =
          object instanceof Map
              ? "map"
              : object instanceof Set ? "set" : object instanceof Optional ? "optional" : "list";
    }
    if (parts == null) {
      return String.valueOf(object);
    }
    List<Object> inner = new ArrayList<>(enclosing);
    if (object instanceof Plain || object instanceof Serial) {
      inner.add(object);
    }
    return kind + parts.stream().map(part -> describe(part, inner)).toList();
  }
}
