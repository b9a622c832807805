package io.herdless.internal.codec;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.herdless.internal.codec.Graphs.Reach;
import io.herdless.internal.codec.copy.Template;
import java.io.IOException;
import java.io.ObjectInputStream;
import java.io.Serializable;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.GregorianCalendar;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.IntFunction;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.openjdk.jol.info.GraphLayout;

/** The quick ways to write, read and copy a value give what the JDK's streams would. */
@SuppressWarnings("serial")
class QuickCopyTest {
  private static final ValueFormat<Object> VALUES =
      Samples.ordinary().values(Object.class, null, true);

  /** Tells whether one of the JDK's streams wrote or read it. */
  static final class Witness implements Serializable {
    static final List<Boolean> SAW_A_STREAM = new ArrayList<>();

    private Object writeReplace() {
      return look();
    }

    private Object readResolve() {
      return look();
    }

    private Object look() {
      SAW_A_STREAM.add(
          StackWalker.getInstance()
              .walk(frames -> frames.anyMatch(f -> f.getClassName().startsWith("java.io.Object"))));
      return this;
    }
  }

  static final class Counted implements Serializable {
    static int reads;
    Object part;

    private void readObject(ObjectInputStream in) throws IOException, ClassNotFoundException {
      in.defaultReadObject();
      reads++;
    }
  }

  /** Its hook gives each child the way back. */
  static final class Parent implements Serializable {
    final List<Child> children = new ArrayList<>(List.of(new Child()));

    private void readObject(ObjectInputStream in) throws IOException, ClassNotFoundException {
      in.defaultReadObject();
      children.forEach(child -> child.parent = this);
    }
  }

  static final class Child implements Serializable {
    transient Parent parent;
  }

  @Property(seed = "1", tries = 1500)
  void aHitIsLikeTheDecodedValueAndChangesNoLaterHit(
      @ForAll long seed, @ForAll Reach reach, @ForAll boolean cyclic) {
    Held bytes = Held.ofBytes(VALUES.hold(Graphs.generate(seed, reach, cyclic)).bytes());
    Object decoded = VALUES.read(bytes);
    Held held = VALUES.hold(bytes, decoded);
    List<Object> mutable = new ArrayList<>();
    String expected = Graphs.describe(decoded, true, mutable);

    assertThat(expected).doesNotContain("LOST");
    assertThat(held.shared()).isInstanceOf(Template.class);
    for (int hit = 0; hit < 2; hit++) {
      mutable.forEach(Graphs::spoil);
      mutable.clear();
      assertThat(Graphs.describe(VALUES.read(held), true, mutable)).isEqualTo(expected);
    }
  }

  @Property(seed = "2", tries = 1500)
  void theJdksStreamReadsWhatIsWrittenQuickly(
      @ForAll long seed, @ForAll Reach reach, @ForAll boolean cyclic) {
    byte[] bytes = VALUES.hold(Graphs.generate(seed, reach, cyclic)).bytes();

    assertThat(shapeOf(readByTheJdk(bytes))).isEqualTo(shapeOf(VALUES.read(Held.ofBytes(bytes))));
  }

  @Property(seed = "3", tries = 1500)
  void aCopyIsLikeItsOriginal(@ForAll long seed, @ForAll Reach reach, @ForAll boolean cyclic) {
    Object value = Graphs.generate(seed, reach, cyclic);

    assertThat(shapeOf(VALUES.read(VALUES.hold(value)))).isEqualTo(shapeOf(value));
  }

  @Test
  void ordinaryObjectsNeedNoneOfTheJdksStreams() {
    for (Object beside : List.of(new Graphs.Serial(), new Graphs.Plain())) {
      Witness.SAW_A_STREAM.clear();
      ValueFormat<Object> offHeap = Samples.ordinary().values(Object.class, null, true, false);

      byte[] bytes = offHeap.hold(List.of(beside, new Witness())).bytes();
      assertThat(Witness.SAW_A_STREAM).containsExactly(false, false);

      readByTheJdk(bytes);
      assertThat(Witness.SAW_A_STREAM).containsExactly(false, false, true);
    }
  }

  @Test
  void onlyAnObjectWithHooksIsDeserializedForAHit() {
    Counted counted = new Counted();
    counted.part = new Graphs.Plain();
    Held held = VALUES.hold(new ArrayList<>(List.of(counted, counted.part)));
    Counted.reads = 0;

    List<?> hit = (List<?>) VALUES.read(held);

    assertThat(held.shared()).isInstanceOf(Template.class);
    assertThat(Counted.reads).isEqualTo(1);
    assertThat(((Counted) hit.get(0)).part).isSameAs(hit.get(1));
  }

  @Test
  void aHookActsOnTheCopysOwnParts() {
    Parent hit = Samples.hit(new Parent());

    assertThat(hit.children.get(0).parent).isSameAs(hit);
  }

  @Test
  void aLongChainIsCopied() {
    Graphs.Plain first = null;
    for (int i = 0; i < 4000; i++) {
      Graphs.Plain next = new Graphs.Plain();
      next.first = first;
      first = next;
    }
    Held held = VALUES.hold(first);

    assertThat(held.shared()).isInstanceOf(Template.class);
    assertThat(Stream.iterate(VALUES.read(held), Objects::nonNull, x -> ((Graphs.Plain) x).first))
        .hasSize(4000);
  }

  @Test
  void whatIsKeptReadyToCopyIsCounted() {
    Held few = VALUES.hold(rows(100));
    Held many = VALUES.hold(rows(1100));

    assertThat((double) many.heapBytes() - few.heapBytes())
        .isCloseTo((double) sizeOf(many) - sizeOf(few), withinPercentage(10));
    assertThat(many.lean().heapBytes()).isEqualTo(sizeOf(many.lean().pack()));
  }

  static List<IntFunction<Object>> withMuchHidden() {
    return List.of(
        i -> Pattern.compile("^/shop/(v[0-9]+)/items/([a-z_-]{2,30})/" + i),
        i -> new GregorianCalendar(2020, 1, i),
        i -> new EnumMap<>(Map.of(Character.UnicodeScript.GREEK, "a")));
  }

  @ParameterizedTest
  @MethodSource("withMuchHidden")
  void soIsWhatTheJdksObjectsHide(IntFunction<Object> row) {
    Held few = VALUES.hold(IntStream.range(0, 10).mapToObj(row).toList());
    Held many = VALUES.hold(IntStream.range(0, 110).mapToObj(row).toList());
    for (Held held : List.of(few, many)) {
      for (Object each : (List<?>) VALUES.read(held)) {
        var unused = each instanceof Pattern pattern && pattern.matcher("").find();
      }
    }

    assertThat((double) many.heapBytes() - few.heapBytes())
        .isCloseTo((double) sizeOf(many) - sizeOf(few), withinPercentage(25));
  }

  @Test
  void aWrapperAroundWhatHasAProxyIsKeptReadyToCopy() {
    Set<Samples.Color> colors = EnumSet.of(Samples.Color.RED);
    Set<Samples.Color> view = Collections.unmodifiableSet(colors);
    Held held = VALUES.hold(List.of(view));
    List<Set<Samples.Color>> withItsSet = Samples.hit(List.of(view, colors));
    withItsSet.get(1).clear();

    assertThat(held.shared()).isInstanceOf(Template.class);
    assertThat(VALUES.read(held)).isEqualTo(List.of(colors));
    assertThat(withItsSet.get(0)).isEmpty();
  }

  private static long sizeOf(Object object) {
    return GraphLayout.parseInstance(object).totalSize();
  }

  private static Object rows(int count) {
    List<Object> rows = new ArrayList<>();
    for (int i = 0; i < count; i++) {
      Graphs.Plain row = new Graphs.Plain();
      Graphs.Plain child = new Graphs.Plain();
      row.first = new HashSet<>(Set.of(child));
      row.second = "row " + i;
      child.first = row;
      child.second = BigDecimal.valueOf(i, 2);
      rows.add(row);
    }
    return rows;
  }

  private static String shapeOf(Object value) {
    return Graphs.describe(value, false, new ArrayList<>());
  }

  /** A stream that lies deep in a value is left to the JDK. */
  private static Object readByTheJdk(byte[] bytes) {
    int levels = 10;
    Sink nested = new Sink().u8(0xFF).raw(HexFormat.of().parseHex("3001".repeat(levels)));
    Object value =
        VALUES.read(Held.ofBytes(nested.raw(Arrays.copyOfRange(bytes, 1, bytes.length)).toArray()));
    for (int i = 0; i < levels; i++) {
      value = ((List<?>) value).get(0);
    }
    return value;
  }
}
