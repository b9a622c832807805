package io.herdless.internal.codec;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import io.herdless.internal.codec.Samples.Box;
import io.herdless.internal.codec.Samples.Color;
import java.io.Serializable;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Currency;
import java.util.Date;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.LinkedList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** A record's copy shares what its original does, and has the same components. */
@SuppressWarnings({"serial", "JavaUtilDate", "JdkObsolete"})
class RecordsTest {
  private static final ValueFormat<Object> VALUES =
      Samples.ordinary().values(Object.class, null, true);

  static final class Account implements Serializable {
    Object holds;

    Account(Object holds) {
      this.holds = holds;
    }
  }

  record Two(Object left, Object right) {}

  static List<Object> mutableObjects() {
    return List.of(
        new Account("a"),
        new ArrayList<>(List.of(1)),
        new Date(5),
        new byte[] {1},
        new int[] {1},
        new TreeMap<>(Map.of(1, 2)),
        EnumSet.of(Color.RED));
  }

  @ParameterizedTest
  @MethodSource("mutableObjects")
  void whatTwoComponentsShareStaysOneObject(Object shared) {
    List<UnaryOperator<Object>> wrappings =
        List.of(it -> it, Box::new, List::of, Account::new, it -> new Account(new Box(it)));
    for (UnaryOperator<Object> left : wrappings) {
      for (UnaryOperator<Object> right : wrappings) {
        Two value = new Two(left.apply(shared), right.apply(shared));

        for (Two copy : List.of(Samples.sent(value), Samples.hit(value))) {
          assertThat(unwrap(copy.left, shared)).isSameAs(unwrap(copy.right, shared));
        }
      }
    }
  }

  private static Object unwrap(Object part, Object like) {
    Object inner = part;
    while (inner instanceof Box
        || (inner instanceof Account account && !(account.holds instanceof String))
        || (inner instanceof List && !(inner instanceof ArrayList))) {
      inner =
          inner instanceof Box box
              ? box.content()
              : inner instanceof Account account ? account.holds : ((List<?>) inner).get(0);
    }
    assertThat(inner).hasSameClassAs(like);
    return inner;
  }

  @Test
  void rowsAroundOneGraphTakeRoomInProportion() {
    assertThat(VALUES.hold(rows(400)).length()).isLessThan(5 * VALUES.hold(rows(100)).length());
  }

  private static List<Box> rows(int count) {
    List<Account> all = new ArrayList<>();
    IntStream.range(0, count).forEach(i -> all.add(new Account(all)));
    return all.stream().map(Box::new).toList();
  }

  @Test
  void aValueThatSharesOnlyWhatCannotChangeKeepsTheFormThatEveryReleaseReads() {
    List<Object> immutable =
        List.of("a", Locale.UK, LocalDate.MIN, Currency.getInstance("GBP"), List.of(1), Color.RED);

    byte[] bytes = VALUES.hold(new Two(new Account(immutable), new Account(immutable))).bytes();

    assertThat(StandIn.isIn(bytes)).isFalse();
  }

  record Euros(long amount) {
    Euros {
      amount /= 100;
    }
  }

  record Quoted(int line, String text) implements Serializable {
    Quoted {
      text = "> " + text;
    }
  }

  record Path(List<String> steps) {
    Path {
      steps.add("end");
    }
  }

  static List<UnaryOperator<Object>> places() {
    return List.of(
        it -> it,
        List::of,
        Account::new,
        it -> new Account(new LinkedList<>(List.of(it))),
        it -> List.of(it, new Graphs.Plain()),
        it -> new LinkedList<>(List.of(it, new Graphs.Plain())));
  }

  @ParameterizedTest
  @MethodSource("places")
  void aConstructorThatWouldConvertAgainIsRefused(UnaryOperator<Object> place) {
    Path path = new Path(new ArrayList<>());
    Map.of("amount", new Euros(1999), "text", new Quoted(1, "a"), "steps", path)
        .forEach(
            (component, record) ->
                assertThatThrownBy(() -> VALUES.hold(place.apply(record)))
                    .hasMessageContainingAll("component '" + component + "'", "factory method"));

    assertThat(path.steps).containsExactly("end");
  }

  @Test
  void norDoesALoaderGetSuchAKey() {
    KeyFormat<Object> keys = Samples.ordinary().keys(Object.class, null);
    Object id = keys.id(new Two(new Euros(1999), new Account("a")));

    assertThatThrownBy(() -> keys.key(id)).hasMessageContaining("component 'amount'");
  }

  record Unit(double x, double y) {
    Unit {
      double length = Math.hypot(x, y);
      x /= length;
      y /= length;
    }
  }

  @Test
  void oneThatOnlyRoundsAgainIsNot() {
    for (int i = 1; i <= 100; i++) {
      Unit unit = new Unit(i, 7);

      assertThat(Samples.hit(unit).x()).isCloseTo(unit.x(), within(1e-14));
    }
  }

  record Copied(Set<Account> accounts) {
    Copied {
      accounts = accounts.stream().map(it -> new Account(it.holds)).collect(Collectors.toSet());
    }
  }

  @Test
  void norIsOneThatCopiesEachMemberOfALargeSet() {
    Copied many =
        new Copied(IntStream.range(0, 4000).mapToObj(Account::new).collect(Collectors.toSet()));

    assertThat(Samples.hit(many).accounts()).hasSize(4000);
  }

  record Tidy(String name, List<String> tags, Map<String, Account> accounts, Date since)
      implements Serializable {
    Tidy {
      name = Objects.requireNonNullElse(name, " none ").trim().toUpperCase(Locale.ROOT);
      tags = Collections.unmodifiableList(new ArrayList<>(tags.stream().sorted().toList()));
      accounts = new HashMap<>(accounts);
      accounts.replaceAll((key, account) -> new Account(account.holds));
      since = new Date(since.getTime());
    }
  }

  @ParameterizedTest
  @MethodSource("places")
  void oneThatCopiesTrimsSortsOrFillsInIsNot(UnaryOperator<Object> place) {
    Object value =
        place.apply(new Tidy(null, List.of("b", "a"), Map.of("x", new Account(1)), new Date(5)));
    KeyFormat<Object> keys = Samples.ordinary().keys(Object.class, null);

    assertThat(Samples.hit(value)).usingRecursiveComparison().isEqualTo(value);
    assertThat(keys.key(keys.id(value))).isNotNull();
  }
}
