package com.example.released;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.protobuf.Int64Value;
import com.google.protobuf.Struct;
import com.google.protobuf.Value;
import io.herdless.Codec;
import io.herdless.HerdlessConfiguration;
import java.io.Externalizable;
import java.io.IOException;
import java.io.ObjectInput;
import java.io.ObjectOutput;
import java.io.Serializable;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.net.URI;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.OffsetDateTime;
import java.time.YearMonth;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.ZonedDateTime;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Date;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.LinkedList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.IntFunction;
import org.springframework.cache.interceptor.SimpleKey;
import org.springframework.cache.support.NullValue;

/**
 * Every kind of key and value that the first release took, and with {@code -Dplain.classes=true}
 * those that are not Serializable. Each has a cache of its own.
 */
@SuppressWarnings({"JavaUtilDate", "JdkObsolete"})
final class Kinds {
  private static final Class<Object> ANY = Object.class;

  enum Suit {
    CLUBS,
    DIAMONDS,
    HEARTS,
    SPADES
  }

  record Point(int x, String label, Suit suit) {}

  record Route(List<Point> points, Optional<Point> end, Bean owner) {}

  record Saved(int number, List<String> names) implements Serializable {}

  /** What most applications cache. */
  static class Bean implements Serializable {
    private static final long serialVersionUID = 1;

    private final long id;
    private final String name;
    private final List<String> tags;
    private final LocalDate since;
    private transient int reads;

    Bean(int id) {
      this.id = id;
      name = "bean " + id;
      tags = new ArrayList<>(List.of("a", name));
      since = LocalDate.ofEpochDay(id);
    }

    int read() {
      return ++reads;
    }

    @Override
    public boolean equals(Object other) {
      return other instanceof Bean bean
          && id == bean.id
          && name.equals(bean.name)
          && tags.equals(bean.tags)
          && since.equals(bean.since);
    }

    @Override
    public int hashCode() {
      return Long.hashCode(id);
    }
  }

  static final class Derived extends Bean {
    private static final long serialVersionUID = 1;

    private final Point point;
    private final Optional<String> note;
    private final Derived self = this;

    Derived(int id) {
      super(id);
      point = point(id);
      note = Optional.of("note");
    }

    @Override
    @SuppressWarnings("ReferenceEquality")
    public boolean equals(Object other) {
      return other instanceof Derived derived
          && super.equals(other)
          && point.equals(derived.point)
          && note.equals(derived.note)
          && derived.self == derived;
    }

    @Override
    public int hashCode() {
      return point.hashCode();
    }
  }

  public static final class External implements Externalizable {
    private int number;

    public External() {}

    External(int number) {
      this.number = number;
    }

    @Override
    public void writeExternal(ObjectOutput out) throws IOException {
      out.writeInt(number);
    }

    @Override
    public void readExternal(ObjectInput in) throws IOException {
      number = in.readInt();
    }

    @Override
    public boolean equals(Object other) {
      return other instanceof External external && number == external.number;
    }

    @Override
    public int hashCode() {
      return number;
    }
  }

  static final class Replaced implements Serializable {
    private static final long serialVersionUID = 1;

    private final transient int number;

    private record Form(int number) implements Serializable {
      Object readResolve() {
        return new Replaced(number);
      }
    }

    Replaced(int number) {
      this.number = number;
    }

    Object writeReplace() {
      return new Form(number);
    }

    @Override
    public boolean equals(Object other) {
      return other instanceof Replaced replaced && number == replaced.number;
    }

    @Override
    public int hashCode() {
      return number;
    }
  }

  /** Holds one of each thing that is written without the JDK's stream. */
  static class Ledger {
    private final long number;
    private final List<Object> entries;
    private final Set<Line> lines = new HashSet<>();

    Ledger(int number, Object... more) {
      this.number = number;
      entries = entries(number, more);
      lines.add(new Line(this));
    }

    @Override
    public boolean equals(Object other) {
      return other instanceof Ledger ledger
          && number == ledger.number
          && Arrays.deepEquals(entries.toArray(), ledger.entries.toArray())
          && ledger.lines.contains(new Line(ledger));
    }

    @Override
    public int hashCode() {
      return Long.hashCode(number);
    }
  }

  static final class Line {
    private final Ledger ledger;

    Line(Ledger ledger) {
      this.ledger = ledger;
    }

    @Override
    @SuppressWarnings("ReferenceEquality")
    public boolean equals(Object other) {
      return other instanceof Line line && ledger == line.ledger;
    }

    @Override
    public int hashCode() {
      return ledger.hashCode();
    }
  }

  /** It holds an enum, which its kept hash does not read. */
  static final class Card implements Serializable {
    private static final long serialVersionUID = 1;

    private final Suit suit = Suit.CLUBS;
    private final String name;
    private final int hash;

    Card(int number) {
      name = "card " + number;
      hash = name.hashCode();
    }

    @Override
    public boolean equals(Object other) {
      return other instanceof Card card && suit == card.suit && name.equals(card.name);
    }

    @Override
    public int hashCode() {
      return hash;
    }
  }

  /** A sole instance, which travels without its name. */
  static final class Blank implements Serializable {
    private static final long serialVersionUID = 1;

    static final Blank INSTANCE = new Blank();

    @Override
    public boolean equals(Object other) {
      return other instanceof Blank;
    }

    @Override
    public int hashCode() {
      return 0;
    }
  }

  record Hand(String owner, List<Card> cards, List<Card> played) {
    Hand {
      owner = owner.trim();
      cards = new ArrayList<>(cards);
    }
  }

  static final class UriCodec implements Codec<URI> {
    @Override
    public byte[] encode(URI uri) {
      return uri.toString().getBytes(UTF_8);
    }

    @Override
    public URI decode(byte[] bytes) {
      return URI.create(new String(bytes, UTF_8));
    }
  }

  /** A cache whose key and value number i are what the functions make of i. */
  record Kind<K, V>(
      String name,
      HerdlessConfiguration<K, V> configuration,
      int count,
      IntFunction<? extends K> key,
      IntFunction<? extends V> value) {}

  private static final int COUNT = 24;

  private final List<Kind<?, ?>> all = new ArrayList<>();

  private Kinds() {}

  static List<Kind<?, ?>> all() {
    Kinds kinds = new Kinds();
    kinds.addPlain();
    kinds.addTagged();
    kinds.addSerialized();
    kinds.addValuesOnly();
    return kinds.all;
  }

  private void addPlain() {
    add(String.class, i -> "key \u00e9\ud83d\ude00\ud800/" + i);
    add(byte[].class, i -> new byte[] {0, -1, (byte) i});
    add(Byte.class, i -> (byte) -i);
    add(Short.class, i -> (short) (i * 1000));
    add(Integer.class, i -> i - 5);
    add(Long.class, i -> (long) i << 40);
    add(Character.class, i -> (char) (0x3b1 + i));
    add(Float.class, i -> i == 0 ? Float.NaN : i / 3f);
    add(Double.class, i -> i == 0 ? -0.0 : i / 3.0);
    add(UUID.class, i -> new UUID(-i, i));
    add(Boolean.class, 2, i -> i == 0);
    add(Suit.class, 4, i -> Suit.values()[i]);
    add(Struct.class, Kinds::struct);
    IntFunction<URI> uri = i -> URI.create("urn:item:" + i);
    all.add(
        new Kind<>(
            "codec",
            typed(URI.class, URI.class)
                .setKeyCodecFactory(UriCodec::new)
                .setValueCodecFactory(UriCodec::new),
            COUNT,
            uri,
            uri));
  }

  private void addTagged() {
    add(BigInteger.class, i -> BigInteger.TEN.pow(i).negate());
    add(BigDecimal.class, i -> BigDecimal.valueOf(i, 2));
    add(Date.class, i -> new Date(i * 1001L));
    add(Instant.class, Kinds::instant);
    add(Duration.class, i -> Duration.ofSeconds(-i, i));
    add(LocalDate.class, LocalDate::ofEpochDay);
    add(LocalTime.class, LocalTime::ofNanoOfDay);
    add(LocalDateTime.class, i -> LocalDateTime.ofInstant(instant(i), ZoneOffset.UTC));
    add(OffsetDateTime.class, i -> instant(i).atOffset(ZoneOffset.ofHours(2)));
    add(ZonedDateTime.class, i -> instant(i).atZone(ZoneId.of("Europe/Paris")));
    add(Point.class, Kinds::point);
    add(Saved.class, i -> new Saved(i, List.of("x")));
    add(String[].class, i -> new String[] {"a", null, "" + i});
    add(Point[].class, i -> new Point[] {point(i)});
    addUntyped("Optional", i -> Optional.of(point(i)));
    addUntyped("SimpleKey", i -> new SimpleKey(i, "a", null, Suit.CLUBS));
    addUntyped("message in a list", i -> List.of(Int64Value.of(i)));
    addUntyped("List.of", i -> List.of(i, "a"));
    addUntyped("Set.of", i -> Set.of(i, "a", 1.5));
    addUntyped("Map.of", i -> Map.of(i, "a", "b", List.of()));
    addUntyped("ArrayList", i -> new ArrayList<>(Arrays.asList(point(i), null)));
    addUntyped("LinkedList", i -> new LinkedList<>(List.of(i)));
    addUntyped("HashSet", i -> new HashSet<>(List.of(i, -1)));
    addUntyped("LinkedHashSet", i -> new LinkedHashSet<>(List.of(i, -1)));
    addUntyped("HashMap", i -> new HashMap<>(Map.of("a", i, "b", 2)));
    addUntyped("LinkedHashMap", i -> new LinkedHashMap<>(Map.of("a", i)));
    addUntyped("Arrays.asList", i -> Arrays.asList(i, i));
    addUntyped("unmodifiable", i -> Collections.unmodifiableList(new ArrayList<>(List.of(i))));
    addUntyped("singleton", Collections::singleton);
    addUntyped("ConcurrentHashMap", i -> new ConcurrentHashMap<>(Map.of("a", i)));
    addUntyped("subList", i -> new ArrayList<>(List.of(0, i)).subList(1, 2));
    addUntyped("keySet", i -> new HashMap<>(Map.of(i, i)).keySet());
  }

  private void addSerialized() {
    add(Bean.class, Bean::new);
    add(Derived.class, Derived::new);
    add(External.class, External::new);
    add(Replaced.class, Replaced::new);
    add(Route.class, i -> new Route(List.of(point(i)), Optional.empty(), new Bean(i)));
    add(Card.class, Card::new);
    addUntyped("sole instance", i -> List.of(i, Blank.INSTANCE));
    addUntyped(
        "record that shares a value",
        i -> {
          List<Card> cards = List.of(new Card(i));
          return new Hand(" ann ", cards, cards);
        });
    add(int[].class, i -> new int[] {i, -1});
    add(URI.class, i -> URI.create("urn:item:" + i));
    add(Locale.class, i -> Locale.forLanguageTag("en-" + (100 + i)));
    add(YearMonth.class, i -> YearMonth.of(2000 + i, 1));
    add(java.sql.Timestamp.class, i -> java.sql.Timestamp.from(instant(i)));
    addUntyped("list of beans", i -> new ArrayList<>(List.of(new Bean(i), new Bean(i + 1))));
  }

  private void addValuesOnly() {
    addValue("entries", i -> entries(i).toArray());
    if (Boolean.getBoolean("plain.classes")) {
      addValue("plain classes", i -> new Ledger(i, new Ledger(0)));
    }
    addValue("absent", i -> null);
    addValue("NullValue", i -> NullValue.INSTANCE);
    addValue("large", i -> "x".repeat(100_000 + i));
    addValue("TreeMap", i -> new TreeMap<>(Map.of("b", i, "a", new Bean(i))));
    addValue("TreeSet", i -> new TreeSet<>(List.of(i, -1)));
    addValue("EnumSet", i -> EnumSet.of(Suit.values()[i % 4]));
    addValue("EnumMap", i -> new EnumMap<>(Map.of(Suit.CLUBS, i)));
    addValue("synchronized", i -> Collections.synchronizedList(new ArrayList<>(List.of(i))));
    addValue("nCopies", i -> Collections.nCopies(i, "a"));
    addValue(
        "shared list",
        i -> {
          List<Integer> twice = new ArrayList<>(List.of(i));
          return new ArrayList<>(List.of(twice, twice));
        });
  }

  private <T> void add(Class<T> type, IntFunction<T> sample) {
    add(type, COUNT, sample);
  }

  private <T> void add(Class<T> type, int count, IntFunction<T> sample) {
    all.add(new Kind<>(type.getSimpleName(), typed(type, type), count, sample, sample));
    all.add(new Kind<>("untyped " + type.getSimpleName(), untyped(ANY), count, sample, sample));
  }

  private void addUntyped(String name, IntFunction<?> sample) {
    all.add(new Kind<>(name, untyped(ANY), COUNT, sample, sample));
  }

  private void addValue(String name, IntFunction<?> sample) {
    all.add(
        new Kind<>(name, untyped(Integer.class).setRememberAbsent(true), COUNT, i -> i, sample));
  }

  private static <K, V> HerdlessConfiguration<K, V> typed(Class<K> keys, Class<V> values) {
    return new HerdlessConfiguration<K, V>().setTypes(keys, values);
  }

  private static <K> HerdlessConfiguration<K, Object> untyped(Class<K> keys) {
    return typed(keys, ANY).setAllowedClasses(List.of("com.example.released.*"));
  }

  private static List<Object> entries(int i, Object... more) {
    Bean bean = new Bean(i);
    List<Object> entries =
        new ArrayList<>(
            List.of(
                bean,
                bean,
                "\u00e9\0" + i,
                i,
                (long) i,
                i / 3.0,
                i == 0,
                BigDecimal.valueOf(i, 2),
                new UUID(i, 1),
                instant(i),
                instant(i).atZone(ZoneId.of("Europe/Paris")),
                new Date(i),
                java.sql.Timestamp.from(instant(-i)),
                Suit.HEARTS,
                Locale.FRANCE,
                point(i),
                new Saved(i, List.of("x", "y", "z")),
                new Replaced(i),
                new int[] {i},
                new String[] {"a", null},
                new HashMap<>(Map.of(i, bean)),
                new LinkedHashMap<>(Map.of("a", Set.of(i))),
                new LinkedHashSet<>(List.of(bean)),
                Map.of(i, Collections.emptyList()),
                Collections.unmodifiableList(Arrays.asList(i, bean))));
    entries.addAll(List.of(more));
    return entries;
  }

  private static Point point(int i) {
    return new Point(i, "point", Suit.values()[i % 4]);
  }

  private static Instant instant(int i) {
    return Instant.ofEpochSecond(1_700_000_000L + i, i);
  }

  private static Struct struct(int i) {
    Value number = Value.newBuilder().setNumberValue(i).build();
    return Struct.newBuilder().putFields("b", number).putFields("a", number).build();
  }
}
