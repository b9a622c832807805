package io.herdless.internal.codec;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.Serializable;
import java.util.AbstractList;
import java.util.AbstractMap;
import java.util.AbstractSet;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.function.IntSupplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.springframework.util.LinkedCaseInsensitiveMap;

/** A collection keeps its rule for looking up and its order, or is refused. */
@SuppressWarnings("serial")
class CollectionRulesTest {
  private final KeyFormat<Object> keys = Samples.ordinary().keys(Object.class, null);

  private static final class Lowered extends AbstractMap<String, String> {
    private final Map<String, String> inner = new HashMap<>();

    @Override
    public String put(String key, String value) {
      return inner.put(key.toLowerCase(Locale.ROOT), value);
    }

    @Override
    public boolean containsKey(Object key) {
      return inner.containsKey(key.toString().toLowerCase(Locale.ROOT));
    }

    @Override
    public Set<Entry<String, String>> entrySet() {
      return inner.entrySet();
    }
  }

  static class Request {
    final Map<String, String> orderBy = new LinkedHashMap<>();
    final Set<Object> shown = new LinkedHashSet<>();

    Request by(String... columns) {
      Stream.of(columns).forEach(column -> orderBy.put(column, "asc"));
      return this;
    }

    Request showing(Object... columns) {
      shown.addAll(List.of(columns));
      return this;
    }
  }

  static final class SerialRequest extends Request implements Serializable {}

  static final class Wrapper implements Serializable {
    final Map<String, String> orderBy;

    Wrapper(Request request) {
      orderBy = Collections.unmodifiableMap(request.orderBy);
    }
  }

  static final class Filter extends Request {
    @Override
    public boolean equals(Object other) {
      return other instanceof Filter filter && filter.orderBy.equals(orderBy);
    }

    @Override
    public int hashCode() {
      return orderBy.hashCode();
    }
  }

  record Sorting(Map<String, String> orderBy) {
    @Override
    public boolean equals(Object other) {
      return other instanceof Sorting sorting && sorting.toString().equals(toString());
    }

    @Override
    public int hashCode() {
      return orderBy.hashCode();
    }
  }

  static final class Slice extends AbstractList<Integer> {
    private final String tenant;

    Slice(String tenant) {
      this.tenant = tenant;
    }

    String tenant() {
      return tenant;
    }

    @Override
    public Integer get(int index) {
      return 1;
    }

    @Override
    public int size() {
      return 1;
    }
  }

  /** Nothing but its members shows. */
  private static final class Counting extends AbstractList<Integer> {
    final IntSupplier size = "ab"::length;

    @Override
    public Integer get(int index) {
      return index;
    }

    @Override
    public int size() {
      return size.getAsInt();
    }
  }

  @Test
  void aCollectionWithMoreToShowKeepsItsClassThoughItIsNotPublic() {
    Slice slice = new Slice("a");

    assertThat(Samples.hit(slice).tenant()).isEqualTo("a");
    assertThat(Samples.sent(List.of(slice)).get(0).tenant()).isEqualTo("a");
    assertThat(((Slice) keys.key(keys.id(slice))).tenant()).isEqualTo("a");
    assertThat(keys.id(slice)).isNotEqualTo(keys.id(new Slice("b")));
  }

  @Test
  void oneWithNoMoreIsAView() {
    assertThat(Samples.<Object>hit(new Counting())).isEqualTo(List.of(0, 1));
    assertThat(keys.id(new Counting())).isEqualTo(keys.id(List.of(0, 1)));
  }

  /** Keeps each member beside the hash that it had, as a hash trie does. */
  public static final class Trie extends AbstractSet<Object> {
    private static int jvm;

    private final Map<Integer, Object> byHash = new HashMap<>();

    Trie(Object member) {
      byHash.put(member.hashCode() + jvm, member);
    }

    @Override
    public boolean contains(Object member) {
      return byHash.containsKey(member.hashCode() + jvm);
    }

    @Override
    public Iterator<Object> iterator() {
      return byHash.values().iterator();
    }

    @Override
    public int size() {
      return byHash.size();
    }
  }

  @Test
  void aTableThatWasLaidOutByAnotherJvmsHashesIsNotTaken() {
    ValueFormat<Object> values = Samples.ordinary().values(Object.class, null, true);
    Trie trie = new Trie(Samples.Color.RED);
    Held bytes = Held.ofBytes(values.hold(trie).bytes());
    Object id = keys.id(trie);
    assertThat(values.read(bytes)).isEqualTo(trie);
    Trie.jvm++;

    assertThatThrownBy(() -> values.read(bytes)).hasMessageContaining("does not find its own keys");
    assertThatThrownBy(() -> keys.key(id)).hasMessageContaining("does not find its own keys");
  }

  static List<Object> ignoringCase() {
    return List.of(
        tree(),
        tree().keySet(),
        Collections.unmodifiableMap(tree()).keySet(),
        filled(new LinkedCaseInsensitiveMap<>()),
        filled(new LinkedCaseInsensitiveMap<>()).keySet(),
        filled(new Lowered()));
  }

  @ParameterizedTest
  @MethodSource("ignoringCase")
  void aCopyStillIgnoresLetterCase(Object container) {
    assertThat(findsEtag(Samples.sent(container))).isTrue();
    assertThat(findsEtag(Samples.sent(new ArrayList<>(List.of(container))).get(0))).isTrue();
    assertThat(findsEtag(Samples.hit(container))).isTrue();
  }

  @ParameterizedTest
  @MethodSource("ignoringCase")
  void soDoesTheKeyThatALoaderGets(Object container) {
    assertThat(findsEtag(keys.key(keys.id(container)))).isTrue();
  }

  @Test
  void aViewWhoseRuleCannotTravelIsRefused() {
    for (Object view : List.of(tree().entrySet(), filled(new IdentityHashMap<>()).keySet())) {
      assertThatThrownBy(() -> Samples.sent(view)).hasMessageContaining("a rule of its own");
    }
  }

  @Test
  void aMapInOrderOfAccessStaysSo() {
    Map<String, Object> recent = new LinkedHashMap<>(4, 0.75f, true);
    recent.put("a", 1);
    recent.put("b", new Request());

    for (Map<String, Object> copy : List.of(Samples.sent(recent), Samples.hit(recent))) {
      assertThat(copy.get("a")).isEqualTo(1);
      assertThat(copy.keySet()).containsExactly("b", "a");
    }
  }

  record FinalSorting(Map<String, ?> by) {
    @Override
    public final boolean equals(Object other) {
      return other instanceof FinalSorting && other.toString().equals(toString());
    }

    @Override
    public int hashCode() {
      return by.hashCode();
    }
  }

  static class SortingMap extends LinkedHashMap<String, Object> {
    SortingMap(Map<String, ?> by) {
      super(by);
    }

    @Override
    public boolean equals(Object other) {
      return other instanceof SortingMap && other.toString().equals(toString());
    }

    @Override
    public int hashCode() {
      return size();
    }
  }

  @Test
  void keysWithNoLettersDoNotHideTheRule() {
    Map<String, String> years = new LinkedCaseInsensitiveMap<>();
    IntStream.range(2000, 2030).forEach(year -> years.put("" + year, ""));

    assertThat(findsEtag(Samples.hit(filled(years).keySet()))).isTrue();
  }

  static List<Function<Request, Object>> keysThatMindOrder() {
    return List.of(
        request -> request,
        request -> List.of(request),
        request -> new SerialRequest().by(request.orderBy.keySet().toArray(String[]::new)),
        Wrapper::new,
        request -> new FinalSorting(request.orderBy),
        request -> new Sorting(request.orderBy));
  }

  @ParameterizedTest
  @MethodSource("keysThatMindOrder")
  void orderIsPartOfAKeyWhoseEqualsDoesNotIgnoreIt(Function<Request, Object> key) {
    Object priceFirst = keys.id(key.apply(new Request().by("price", "name")));

    assertThat(keys.id(key.apply(new Request().by("name", "price")))).isNotEqualTo(priceFirst);
    assertThat(keys.id(key.apply(new Request().by("price", "name")))).isEqualTo(priceFirst);
    assertThat(keys.id(keys.key(priceFirst))).isEqualTo(priceFirst);
  }

  @Test
  void soItIsOfAMapWhoseOwnEqualsMindsIt() {
    assertThat(keys.id(new SortingMap(new Request().by("price", "name").orderBy)))
        .isEqualTo(keys.id(new SortingMap(new Request().by("price", "name").orderBy)))
        .isNotEqualTo(keys.id(new SortingMap(new Request().by("name", "price").orderBy)));
  }

  @Test
  void theLoaderGetsThatOrder() {
    for (List<Object> shown : List.of(List.<Object>of(1, "a"), List.<Object>of("a", 1))) {
      Request request = new Request().by("price", "name").showing(shown.toArray());

      Request decoded = (Request) keys.key(keys.id(request));

      assertThat(decoded.orderBy.keySet()).containsExactly("price", "name");
      assertThat(decoded.shown).containsExactlyElementsOf(shown);
    }
  }

  @Test
  void orderIsIgnoredWhereEqualsIgnoresIt() {
    assertThat(keys.id(new Filter().by("price", "name")))
        .isEqualTo(keys.id(new Filter().by("name", "price")));
    assertThat(keys.id(new Request().by("price", "name").orderBy))
        .isEqualTo(keys.id(new Request().by("name", "price").orderBy));
  }

  private static Map<String, String> tree() {
    return filled(new TreeMap<>(String.CASE_INSENSITIVE_ORDER));
  }

  private static Map<String, String> filled(Map<String, String> map) {
    map.put("ETag", "1");
    return map;
  }

  private static boolean findsEtag(Object container) {
    return container instanceof Map<?, ?> map
        ? map.containsKey("ETAG")
        : ((Set<?>) container).contains("ETAG");
  }
}
