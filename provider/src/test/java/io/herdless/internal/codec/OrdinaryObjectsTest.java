package io.herdless.internal.codec;

import static io.herdless.internal.codec.Samples.sent;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.Externalizable;
import java.io.IOException;
import java.io.ObjectInput;
import java.io.ObjectInputStream;
import java.io.ObjectOutput;
import java.io.Serializable;
import java.net.MalformedURLException;
import java.net.URI;
import java.net.URL;
import java.util.AbstractList;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Random;
import java.util.Set;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.IntFunction;
import java.util.logging.Logger;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What Java serialization alone would refuse, or spoil in silence. */
@SuppressWarnings({"serial", "EqualsGetClass"})
class OrdinaryObjectsTest {
  private final KeyFormat<Object> keys = Samples.ordinary().keys(Object.class, null);

  static class Base {
    final Logger log = Logger.getLogger("base");
    Long id;

    Base() {}
  }

  static class Customer extends Base implements Serializable {
    String tier = "gold";

    Customer(long id) {
      this.id = id;
    }
  }

  /** Its hook does not save what it inherits. */
  static final class Hooked extends Customer {
    transient String derived;

    Hooked(long id) {
      super(id);
    }

    private void readObject(ObjectInputStream in) throws IOException, ClassNotFoundException {
      in.defaultReadObject();
      derived = "made by the hook";
    }
  }

  static class Entity {
    final long id;

    Entity(long id) {
      this.id = id;
    }
  }

  /** Java cannot make one, and its equals forgets its base class. */
  static final class Order extends Entity implements Serializable {
    Order(long id) {
      super(id);
    }

    @Override
    public boolean equals(Object other) {
      return other instanceof Order;
    }

    @Override
    public int hashCode() {
      return 0;
    }
  }

  static final class Tenant implements Serializable {
    final transient int id;

    Tenant(int id) {
      this.id = id;
    }
  }

  static final class Replaced implements Serializable {
    final int id;

    Replaced(int id) {
      this.id = id;
    }

    Object writeReplace() {
      return new Replaced(0);
    }
  }

  public static final class External implements Externalizable {
    int id;

    public External() {}

    External(int id) {
      this.id = id;
    }

    @Override
    public void writeExternal(ObjectOutput out) {}

    @Override
    public void readExternal(ObjectInput in) {}
  }

  public static final class Tags extends AbstractList<String> {
    final int id;

    Tags(int id) {
      this.id = id;
    }

    @Override
    public String get(int index) {
      return "tag";
    }

    @Override
    public int size() {
      return 1;
    }
  }

  static final class Settings {
    final Object lock = new Object();
    final transient Map<String, Integer> counts = new HashMap<>(Map.of("a", 1));
    final transient Thread worker = new Thread();
    final URL home;

    Settings(URL home) {
      this.home = home;
    }
  }

  static final class CachedHash {
    final String name;
    transient int hash;

    CachedHash(String name) {
      this.name = name;
    }

    @Override
    public boolean equals(Object other) {
      return other instanceof CachedHash that && name.equals(that.name);
    }

    @Override
    public int hashCode() {
      hash = name.hashCode();
      return hash;
    }
  }

  static class Row {
    Long id;
    Set<Row> related = new HashSet<>();

    @Override
    public boolean equals(Object other) {
      return other instanceof Row row && Objects.equals(id, row.id);
    }

    @Override
    public int hashCode() {
      return Objects.hashCode(id);
    }
  }

  static final class SerialRow implements Serializable {
    Set<SerialRow> all = new HashSet<>();
    Long id;

    @Override
    public boolean equals(Object other) {
      return other instanceof SerialRow row && Objects.equals(id, row.id);
    }

    @Override
    public int hashCode() {
      return Objects.hashCode(id);
    }
  }

  static final class Item implements Serializable {
    List<Item> related = new ArrayList<>();
  }

  @Test
  void aValueKeepsWhatItInherits() {
    assertThat(sent(new Customer(7)).id).isEqualTo(7);
    assertThat(sent(new Order(7)).id).isEqualTo(7);
    assertThat(sent(new TreeMap<>(Map.of("a", new Customer(7)))).get("a").id).isEqualTo(7);
    assertThat(sent(new Hooked(7)))
        .extracting("id", "derived")
        .containsExactly(7L, "made by the hook");
    assertThat(sent(new Customer(7)).log).isSameAs(new Base().log);
  }

  @Test
  void aValueFromANodeThatDropsWhatItInheritsIsNotTaken() {
    Held fromTheFirstRelease = Samples.fromPeer(Samples.serialize(new Customer(7)));

    assertThatThrownBy(
            () -> Samples.ordinary().values(Object.class, null, true).read(fromTheFirstRelease))
        .hasMessageContaining("drops the fields");
  }

  static Stream<IntFunction<Object>> keysThatSerializationConfuses() {
    return Stream.of(
        Customer::new,
        Order::new,
        Entity::new,
        Tenant::new,
        Replaced::new,
        External::new,
        Tags::new,
        id -> new Samples.Bag(new Tenant(id)),
        id -> Set.of(new Order(id)),
        id -> new Samples.Box(Map.of("a", new Customer(id))));
  }

  @ParameterizedTest
  @MethodSource
  void keysThatSerializationConfuses(IntFunction<Object> key) {
    Object id = keys.id(key.apply(1));

    assertThat(id).isEqualTo(keys.id(key.apply(1))).isNotEqualTo(keys.id(key.apply(2)));
    assertThat(keys.key(id)).usingRecursiveComparison().isEqualTo(key.apply(1));
  }

  @Test
  void aCachedHashIsNoPartOfAKey() {
    CachedHash hashed = new CachedHash("a");
    assertThat(hashed.hashCode()).isNotZero();

    assertThat(keys.id(hashed)).isEqualTo(keys.id(new CachedHash("a")));
  }

  @Test
  void aClassThatIsNotSerializableKeepsEvenItsTransientData() throws MalformedURLException {
    Settings copy = sent(new Settings(URI.create("file:/home").toURL()));

    assertThat(copy.counts).containsEntry("a", 1);
    assertThat(copy.lock).isNotNull();
    assertThat(copy.home).hasToString("file:/home");
    assertThat(copy.worker).isNull();
    assertThat(sent(new Tags(3)).id).isEqualTo(3);
  }

  @Test
  void aSortedKeyReachesTheLoaderInItsOrder() {
    List<Long> numbers = List.of(1L, 100L, 130L, 200L);
    for (Comparator<Long> order :
        List.<Comparator<Long>>of(
            Comparator.naturalOrder(),
            Comparator.reverseOrder(),
            Comparator.comparing(number -> number % 7))) {
      SortedSet<Long> set = new TreeSet<>(order);
      set.addAll(numbers);
      SortedMap<Long, String> map = new TreeMap<>(order);
      numbers.forEach(number -> map.put(number, "x"));

      for (Object key : List.of(set, map, new Samples.Box(set))) {
        assertThat(keys.key(keys.id(key))).hasToString(key.toString());
      }
    }
    assertThat(keys.id(new TreeSet<>(numbers))).isEqualTo(keys.id(Set.copyOf(numbers)));
  }

  @ParameterizedTest
  @ValueSource(ints = {2, 200, 2000})
  void aManyToManyKeepsEveryMemberOfItsSets(int size) {
    List<Row> rows = Stream.generate(Row::new).limit(size).toList();
    List<SerialRow> serial = Stream.generate(SerialRow::new).limit(size).toList();
    for (int i = 0; i < size; i++) {
      rows.get(i).id = serial.get(i).id = (long) i;
    }
    Random random = new Random(size);
    for (int i = 0; i < 3 * size; i++) {
      int one = i % size;
      int other = random.nextInt(size);
      rows.get(one).related.add(rows.get(other));
      rows.get(other).related.add(rows.get(one));
      serial.get(one).all.add(serial.get(other));
      serial.get(other).all.add(serial.get(one));
    }

    List<Row> copies = sent(rows);
    List<SerialRow> serialCopies = sent(serial);

    for (int i = 0; i < size; i++) {
      assertThat(copies.get(i).related.equals(rows.get(i).related)).isTrue();
      assertThat(serialCopies.get(i).all.equals(serial.get(i).all)).isTrue();
      assertThat(copies.get(i).related)
          .allSatisfy(row -> assertThat(row).isSameAs(copies.get(row.id.intValue())));
    }
  }

  @Test
  void manyItemsMayHoldTheListThatTheyAreIn() {
    List<Item> all =
        Stream.generate(Item::new).limit(1000).collect(Collectors.toCollection(ArrayList::new));
    all.forEach(item -> item.related = all);

    Item copy = sent(all.get(0));

    assertThat(copy.related).hasSize(1000).allMatch(item -> item.related == copy.related);
  }

  @Test
  void aKeyMayHaveACycle() {
    IntFunction<Row> pair =
        id -> {
          Row one = new Row();
          Row other = new Row();
          one.id = 0L;
          other.id = (long) id;
          one.related.add(other);
          other.related.add(one);
          return one;
        };

    assertThat(keys.id(pair.apply(1)))
        .isEqualTo(keys.id(pair.apply(1)))
        .isNotEqualTo(keys.id(pair.apply(2)));
    assertThat(((Row) keys.key(keys.id(pair.apply(1)))).related)
        .extracting("id")
        .containsExactly(1L);
  }
}
