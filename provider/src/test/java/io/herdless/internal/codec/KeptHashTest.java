package io.herdless.internal.codec;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.Serializable;
import java.nio.file.Path;
import java.time.LocalDateTime;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** A hash that an object keeps must be that of the JVM which holds the object. */
@SuppressWarnings({"serial", "EqualsHashCode"})
class KeptHashTest {
  /** Stands for the hash of an enum constant, which is another in each JVM. */
  private static int jvm = 1;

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

  static List<Supplier<Plan>> plans() {
    return List.of(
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
  void anotherJvmFindsTheEntries(Supplier<Plan> plan) {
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
  void anotherJvmsLoaderGetsAKeyWithItsOwnHash(Supplier<Plan> plan) {
    KeyFormat<Object> keys = Samples.ordinary().keys(Object.class, null);
    Plan hashed = plan.get();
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
