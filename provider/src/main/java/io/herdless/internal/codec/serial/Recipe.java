package io.herdless.internal.codec.serial;

import static java.util.Objects.requireNonNull;

import io.herdless.internal.codec.types.JdkTypes;
import io.herdless.internal.codec.types.Lookups;
import io.herdless.internal.codec.types.Projection;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.Charset;
import java.util.AbstractMap;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Comparator;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.OptionalInt;
import java.util.OptionalLong;
import java.util.Set;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * How a stand-in takes apart, and builds again, an object that neither Java serialization nor its
 * fields can carry. A recipe's ordinal is on the wire, so new ones go last.
 */
@SuppressWarnings("ImmutableEnumChecker") // The functions have no state.
public enum Recipe {
  OPTIONAL(Optional.class, x -> x.stream().toList(), parts -> parts.stream().findFirst()),
  OPTIONAL_INT(
      OptionalInt.class,
      x -> x.stream().boxed().toList(),
      parts -> parts.stream().mapToInt(Integer.class::cast).findFirst()),
  OPTIONAL_LONG(
      OptionalLong.class,
      x -> x.stream().boxed().toList(),
      parts -> parts.stream().mapToLong(Long.class::cast).findFirst()),
  OPTIONAL_DOUBLE(
      OptionalDouble.class,
      x -> x.stream().boxed().toList(),
      parts -> parts.stream().mapToDouble(Double.class::cast).findFirst()),
  ENTRY(
      Map.Entry.class,
      x -> requireNonNull(JdkTypes.contents(x)),
      parts -> new AbstractMap.SimpleImmutableEntry<>(parts.get(0), parts.get(1))),
  CHARSET(Charset.class, x -> List.of(x.name()), parts -> Charset.forName((String) parts.get(0))),
  BYTE_BUFFER(ByteBuffer.class, Recipe::partsOf, Recipe::buffer),
  SORTED_SET(
      SortedSet.class,
      x -> Arrays.asList(x.comparator(), new ArrayList<>((SortedSet<?>) x)),
      Recipe::sortedSet),
  SORTED_MAP(
      SortedMap.class, x -> Arrays.asList(x.comparator(), JdkTypes.contents(x)), Recipe::sortedMap),
  PROJECTION(
      Projection::isOne,
      x -> Arrays.asList(Projection.takeApart(x)),
      parts -> Projection.build(parts.toArray())),
  KEY_SET(
      x -> x instanceof Set && Lookups.mapOfKeys(x) != null,
      x -> List.of(requireNonNull(Lookups.mapOfKeys(x))),
      parts -> ((Map<?, ?>) parts.get(0)).keySet()),
  ROW(Row::isOne, Row::takeApart, Row::new),
  GSON_OBJECT(x -> GsonObjects.isOne(x.getClass()), GsonObjects::takeApart, GsonObjects::build);

  private final Predicate<Object> fits;
  private final Function<Object, Collection<?>> apart;
  private final Function<List<?>, Object> together;

  <T> Recipe(Class<T> type, Function<T, Collection<?>> apart, Function<List<?>, Object> together) {
    this(type::isInstance, object -> apart.apply(type.cast(object)), together);
  }

  Recipe(
      Predicate<Object> fits,
      Function<Object, Collection<?>> apart,
      Function<List<?>, Object> together) {
    this.fits = fits;
    this.apart = apart;
    this.together = together;
  }

  public static @Nullable Recipe of(Object object) {
    return Stream.of(values()).filter(recipe -> recipe.fits.test(object)).findFirst().orElse(null);
  }

  public Collection<?> takeApart(Object object) {
    return apart.apply(object);
  }

  public Object build(List<?> parts) {
    return together.apply(parts);
  }

  private static List<?> partsOf(ByteBuffer buffer) {
    byte[] bytes = new byte[buffer.limit()];
    buffer.get(0, bytes);
    return List.of(
        bytes, buffer.position(), buffer.isReadOnly(), buffer.order().equals(ByteOrder.BIG_ENDIAN));
  }

  private static ByteBuffer buffer(List<?> parts) {
    ByteBuffer buffer = ByteBuffer.wrap((byte[]) parts.get(0)).position((Integer) parts.get(1));
    return ((Boolean) parts.get(2) ? buffer.asReadOnlyBuffer() : buffer)
        .order((Boolean) parts.get(3) ? ByteOrder.BIG_ENDIAN : ByteOrder.LITTLE_ENDIAN);
  }

  private static Object sortedSet(List<?> parts) {
    Set<Object> set = new TreeSet<>(comparator(parts));
    set.addAll((List<?>) parts.get(1));
    return set;
  }

  private static Object sortedMap(List<?> parts) {
    Map<Object, Object> map = new TreeMap<>(comparator(parts));
    for (Iterator<?> each = ((List<?>) parts.get(1)).iterator(); each.hasNext(); ) {
      map.put(each.next(), each.next());
    }
    return map;
  }

  @SuppressWarnings("unchecked") // It is given the members that it had.
  private static @Nullable Comparator<Object> comparator(List<?> parts) {
    return (Comparator<Object>) parts.get(0);
  }

  @SuppressWarnings("EnumOrdinal") // The order is the wire's.
  int number() {
    return ordinal();
  }

  @SuppressWarnings("EnumOrdinal") // As above.
  static Recipe numbered(int number) {
    return values()[number];
  }
}
