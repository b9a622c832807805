package io.herdless.internal.codec;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.herdless.internal.codec.tagged.Tag;
import java.io.Serializable;
import java.nio.file.Path;
import java.time.LocalDateTime;
import java.util.ArrayList;
import java.util.Currency;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** A hash that an object keeps must be that of the JVM which holds the object. */
@SuppressWarnings({"serial", "EqualsHashCode"})
class KeptHashTest {
  /** Stands for the hash of an enum constant, which is another in each JVM. */
  private static int jvm = 1_000_003;

  enum Region {
    EAST
  }

  abstract static class Plan {
    Region region = Region.EAST;

    int compute() {
      return region.name().hashCode() * jvm;
    }

    @Override
    public boolean equals(Object other) {
      return other instanceof Plan plan && plan.region == region;
    }

    @Override
    public abstract int hashCode();
  }

  static class Lazy extends Plan {
    private transient int hash;

    @Override
    public int hashCode() {
      if (hash == 0) {
        hash = compute();
      }
      return hash;
    }
  }

  static class LazyAndSerial extends Plan implements Serializable {
    private int h = -1;

    @Override
    public int hashCode() {
      if (h == -1) {
        h = compute();
      }
      return h;
    }
  }

  static class Flagged extends Plan {
    private transient int hashCode;
    private transient boolean known;

    @Override
    public int hashCode() {
      if (!known) {
        hashCode = compute();
        known = true;
      }
      return hashCode;
    }
  }

  static class Boxed extends Plan implements Serializable {
    private Integer cached;

    @Override
    public int hashCode() {
      if (cached == null) {
        cached = compute();
      }
      return cached;
    }
  }

  static class Eager extends Plan implements Serializable {
    private final transient int hash;

    Eager(Region region) {
      this.region = region;
      hash = compute();
    }

    @Override
    public int hashCode() {
      return hash;
    }
  }

  static class EagerBeyondRepair extends Plan {
    private final int hash;

    EagerBeyondRepair(String region) {
      this.region = Region.valueOf(region);
      hash = compute();
    }

    @Override
    public int hashCode() {
      return hash;
    }
  }

  static class Numbered extends Plan {
    int id;

    @Override
    public int hashCode() {
      return id != 0 ? id : compute();
    }
  }

  static class OverLazy extends Lazy {
    private transient int own;

    @Override
    public int hashCode() {
      if (own == 0) {
        own = 59 * super.hashCode();
      }
      return own;
    }
  }

  static class Dirty extends Plan {
    private long hash;
    private boolean dirty = true;
    final LocalDateTime since = LocalDateTime.MIN;

    @Override
    public int hashCode() {
      if (dirty) {
        hash = (long) compute() + since.hashCode();
        dirty = false;
      }
      return 31 * Long.hashCode(hash) + 1;
    }
  }

  static class Reordered extends Plan {
    private final String name;
    private final long h;

    Reordered(String name, Region region) {
      this.name = name;
      this.region = region;
      h = (long) compute() + this.name.length();
    }

    @Override
    public int hashCode() {
      return Long.hashCode(h);
    }
  }

  /** Its names are those of a kept hash, and it is all data. No sample can be hashed. */
  static class Upload extends Plan {
    Integer contentHash;
    boolean hasHeader;
    int hash;
    Path path;

    @Override
    public int hashCode() {
      return contentHash != null ? contentHash : path.toString().hashCode();
    }
  }

  static class Column extends Plan {
    int rowHash;

    @Override
    public int hashCode() {
      return rowHash;
    }
  }

  static class Search {
    int hashtagLimit;

    int limit() {
      if (hashtagLimit == 0) {
        hashtagLimit = 10;
      }
      return hashtagLimit;
    }

    @Override
    public boolean equals(Object other) {
      return other instanceof Search search && search.limit() == limit();
    }

    @Override
    public int hashCode() {
      return limit();
    }
  }

  static class Shelf {
    final List<Item> items = new ArrayList<>();
  }

  static class Item extends Plan {
    final Shelf shelf;
    private final int hash;

    Item(Shelf shelf) {
      this.shelf = shelf;
      hash = compute();
      shelf.items.add(this);
    }

    @Override
    public int hashCode() {
      return hash;
    }
  }

  /** No sample can be made of it. */
  abstract static class Term implements Serializable {}

  static final class Year extends Term {
    @Override
    public int hashCode() {
      return 12;
    }
  }

  static class Memoized extends Plan {
    final Term term = new Year();
    private transient volatile int hashCode;
    private transient volatile boolean known;

    @Override
    public int hashCode() {
      if (!known) {
        hashCode = compute() ^ term.hashCode();
        known = true;
      }
      return hashCode;
    }
  }

  static class SerialOverAbstract extends Plan implements Serializable {
    final Term term = new Year();
    private int h;

    @Override
    public int hashCode() {
      if (h == 0) {
        h = compute() ^ term.hashCode();
      }
      return h;
    }
  }

  static class LazyFromNumber extends Plan implements Serializable {
    final String size;
    private int hash;

    LazyFromNumber(int size) {
      this.size = "size " + size;
    }

    @Override
    public int hashCode() {
      if (hash == 0) {
        hash = compute();
      }
      return hash;
    }
  }

  static class Mapped extends Plan {
    private int hash;

    Mapped() {}

    Mapped(Region region) {
      this.region = region;
      hash = compute();
    }

    @Override
    public int hashCode() {
      return hash;
    }
  }

  /** Its equals takes a short cut by the hash, and a constructor takes a number. */
  static class Overloaded extends Plan {
    private final int hash;

    Overloaded(Region region) {
      this.region = region;
      hash = compute();
    }

    Overloaded(int longitude) {
      this(longitude > 0 ? Region.EAST : null);
    }

    @Override
    public boolean equals(Object other) {
      return other instanceof Overloaded that && that.hash == hash && super.equals(other);
    }

    @Override
    public int hashCode() {
      return hash;
    }
  }

  static final class Grade {
    static final Grade TOP = new Grade("top");

    final String name;

    Grade(String name) {
      this.name = name;
    }
  }

  static final class Tagged implements Serializable {
    final Object tag;
    private final int hash;

    Tagged(Object tag) {
      this.tag = tag;
      hash = jvm;
    }

    @Override
    public boolean equals(Object other) {
      return other instanceof Tagged that && that.tag.equals(tag);
    }

    @Override
    public int hashCode() {
      return hash;
    }
  }

  static final class Code implements Serializable {
    final Region region;
    final String text;
    private final int hash;

    Code(String both) {
      region = Region.valueOf(both.substring(0, 4));
      text = both.substring(4);
      hash = Objects.hash(region.name(), text);
    }

    @Override
    public boolean equals(Object other) {
      return other instanceof Code that && that.region == region && that.text.equals(text);
    }

    @Override
    public int hashCode() {
      return hash;
    }
  }

  record Both(Shard shard, Seeded seeded) {}

  /** Its hash is data: equals minds it, and nothing works it out. */
  static final class Shard implements Serializable {
    final Region region;
    final int hash;

    Shard(Region region, int hash) {
      this.region = region;
      this.hash = hash;
    }

    @Override
    public boolean equals(Object other) {
      return other instanceof Shard that && that.region == region && that.hash == hash;
    }

    @Override
    public int hashCode() {
      return hash;
    }
  }

  static final class Seeded extends Plan {
    private int hash;

    Seeded(int hash) {
      this.hash = hash;
    }

    @Override
    public int hashCode() {
      if (hash == 0) {
        hash = compute();
      }
      return hash;
    }
  }

  static final class Wide extends Plan {
    final String a = "a", b = "b", c = "c", d = "d", e = "e", f = "f";
    final String g = "g", i = "i", j = "j", k = "k", l = "l", m = "m";
    final List<String> rest = List.of();
    private final int hash = compute();

    @SuppressWarnings("UnusedVariable")
    Wide(
        String a,
        String b,
        String c,
        String d,
        String e,
        String f,
        String g,
        String i,
        String j,
        String k,
        String l,
        String m,
        String... rest) {}

    @Override
    public int hashCode() {
      return hash;
    }
  }

  @Test
  @Timeout(30)
  void theSearchForAConstructorEnds() {
    Wide wide = new Wide("", "", "", "", "", "", "", "", "", "", "", "");

    assertThatThrownBy(() -> Samples.sent(wide)).hasMessageContaining("keeps its hash");
  }

  @Test
  void aHashThatReadsOnlyWhatIsTheSameEverywhereIsLeftAsEveryReleaseWritesIt() {
    Code code = new Code("EAST7");
    byte[] key = Samples.bytes(Samples.ordinary().keys(Object.class, null), code);

    assertThat(Samples.sent(code)).isEqualTo(code).hasSameHashCodeAs(code);
    assertThat(key[1]).isEqualTo((byte) Tag.SERIALIZED);
  }

  /** Its hash takes its fields in another order than they have, and leaves out a plain bean. */
  static final class Route implements Serializable {
    final String path;
    final String tenant = "north";
    final Object beside;
    final int hash;

    Route(String path, Object beside) {
      this.path = path;
      this.beside = beside;
      hash = Objects.hash(tenant, path);
    }

    @Override
    public boolean equals(Object other) {
      return other instanceof Route route && route.path.equals(path);
    }

    @Override
    public int hashCode() {
      return hash;
    }
  }

  @Test
  void soIsOneThatTakesThemInAnotherOrder() {
    Route route = new Route("/", new Graphs.Serial());

    assertThat(Samples.sent(route)).hasSameHashCodeAs(route);
  }

  /** To walk from each of them through all the others would take hours. */
  @Test
  @Timeout(30)
  void manySuchObjectsThatLeadToEachOtherAreNotWalked() {
    List<Route> all = new ArrayList<>();
    for (int i = 0; i < 3000; i++) {
      all.add(new Route("/" + i, all));
    }

    assertThat(Samples.hit(all)).isEqualTo(all);
  }

  /** Its constructor takes a number, so the field could as well be data. */
  static final class Sku {
    final Region region;
    final String code;
    final int hash;

    Sku(Region region, int number) {
      this.region = region;
      code = "S" + number;
      hash = Objects.hash(region, code);
    }

    @Override
    public boolean equals(Object other) {
      return other instanceof Sku sku && sku.hash == hash && sku.code.equals(code);
    }

    @Override
    public int hashCode() {
      return hash;
    }
  }

  @Test
  void aFieldThatIsShownToHashAnEnumDoesNotTravelAsData() {
    assertThatThrownBy(() -> Samples.sent(new Sku(Region.EAST, 1)))
        .hasMessageContaining("keeps its hash");
  }

  @Test
  void aHashThatAConstructorIsGivenIsData() {
    Both both = new Both(new Shard(Region.EAST, 41), new Seeded(42));

    for (Both copy : List.of(Samples.sent(both), Samples.hit(both))) {
      assertThat(List.of(copy.shard.hashCode(), copy.seeded.hashCode())).containsExactly(41, 42);
    }
  }

  @Test
  void aHashOverAPartThatEachCopyHasAnewIsRefused() {
    assertThatThrownBy(() -> Samples.sent(new Tagged(List.of(new Graphs.Serial()))))
        .hasMessageContaining("keeps its hash");
  }

  @Test
  void aFieldWhoseGetterFillsInADefaultIsData() {
    Search search = new Search();
    search.hashtagLimit = 3;

    assertThat(Samples.hit(search).limit()).isEqualTo(3);
  }

  @Test
  void noConstructorIsGivenAnObjectThatItCouldChange() {
    Item item = new Item(new Shelf());

    assertThatThrownBy(() -> Samples.sent(item)).hasMessageContaining("keeps its hash");
    assertThat(item.shelf.items).hasSize(1);
  }

  @Test
  void dataThatIsNamedLikeAHashTravels() {
    Upload upload = new Upload();
    upload.contentHash = 42;
    upload.hasHeader = true;
    upload.hash = 5;
    Column column = new Column();
    column.rowHash = 7;

    assertThat(Samples.hit(upload)).usingRecursiveComparison().isEqualTo(upload);
    assertThat(Samples.hit(column).rowHash).isEqualTo(7);
  }

  static List<Supplier<Object>> plans() {
    return List.of(
        Memoized::new,
        SerialOverAbstract::new,
        () -> new LazyFromNumber(3),
        () -> new Mapped(Region.EAST),
        () -> new Overloaded(1),
        () -> new Tagged(Region.EAST),
        () -> new Tagged(Currency.getInstance("EUR")),
        () -> new Tagged(Grade.TOP),
        () -> new Samples.Bag(new Tagged(Region.EAST)),
        OverLazy::new,
        Dirty::new,
        () -> new Reordered("a", Region.EAST),
        Lazy::new,
        LazyAndSerial::new,
        Flagged::new,
        Boxed::new,
        () -> new Eager(Region.EAST));
  }

  @ParameterizedTest
  @MethodSource("plans")
  void anotherJvmFindsTheEntries(Supplier<Object> plan) {
    ValueFormat<Object> values = Samples.ordinary().values(Object.class, null, true);
    Held bytes = Held.ofBytes(values.hold(new HashMap<>(Map.of(plan.get(), 30))).bytes());
    jvm++;

    Object decoded = values.read(bytes);
    Object hit = values.read(values.hold(bytes, decoded));

    assertThat(((Map<?, ?>) decoded).get(plan.get())).isEqualTo(30);
    assertThat(((Map<?, ?>) hit).get(plan.get())).isEqualTo(30);
  }

  @ParameterizedTest
  @MethodSource("plans")
  void anotherJvmsLoaderGetsAKeyWithItsOwnHash(Supplier<Object> plan) {
    KeyFormat<Object> keys = Samples.ordinary().keys(Object.class, null);
    Object hashed = plan.get();
    int unused = hashed.hashCode();
    Object id = keys.id(hashed);
    assertThat(keys.id(plan.get())).isEqualTo(id);
    jvm++;

    assertThat(keys.key(id)).hasSameHashCodeAs(plan.get());
    assertThat(keys.id(plan.get())).isEqualTo(id);
  }

  @Test
  void anEagerHashThatCannotBeWorkedOutAgainIsRefused() {
    assertThatThrownBy(() -> Samples.sent(new EagerBeyondRepair("EAST")))
        .hasMessageContaining("keeps its hash in the field 'hash'");
  }

  @Test
  void anIdThatServesAsTheHashTravels() {
    Numbered numbered = new Numbered();
    numbered.id = 7;

    assertThat(Samples.sent(numbered).id).isEqualTo(7);
  }
}
