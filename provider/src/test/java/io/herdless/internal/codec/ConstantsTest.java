package io.herdless.internal.codec;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.herdless.internal.codec.Samples.Bag;
import io.herdless.internal.codec.Samples.Box;
import io.herdless.internal.codec.Samples.Color;
import io.herdless.internal.codec.types.Constants;
import io.herdless.internal.codec.types.Shapes;
import java.io.Serializable;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumSet;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.springframework.cache.interceptor.SimpleKey;

/** An application's constants, which its code tells by identity. */
@SuppressWarnings("serial")
class ConstantsTest {
  private final KeyFormat<Object> keys = Samples.ordinary().keys(Object.class, null);

  static final class Tier implements Serializable {
    static final Tier GOLD = new Tier("gold");
    static final Tier SILVER = new Tier("silver");
    static final Tier DEFAULT = GOLD;
    static final Tier NESTED = new Tier(Map.of(GOLD, Set.of("a", "b", "c")));

    final Object name;

    Tier(Object name) {
      this.name = name;
    }
  }

  static final class Switch {
    static final Switch ON = new Switch();
    static final Switch OFF = new Switch();
  }

  static final class Nobody implements Serializable {
    static final Nobody INSTANCE = new Nobody();
  }

  interface Rule {
    Rule ANY = new Rule() {};
  }

  static final class Palette {
    static final Palette WARM = new Palette();
    static final Palette COLD = new Palette();

    final Set<Color> colors = EnumSet.of(Color.RED);

    private Palette() {}
  }

  static final class Cart {
    static final Cart EMPTY = new Cart();

    final List<String> items = new ArrayList<>();

    private Cart() {}
  }

  static final class Features {
    private static final Set<String> LIVE = new HashSet<>();
    static final Features CURRENT = new Features();

    final Set<String> on = Collections.unmodifiableSet(LIVE);
  }

  static final class Policy {
    static final Policy DEFAULT = new Policy();

    final Pattern names = Pattern.compile("a+");

    @Override
    public boolean equals(Object other) {
      return other instanceof Policy policy && Objects.equals(policy.names, names);
    }

    @Override
    public int hashCode() {
      return 1;
    }
  }

  static final class Option {
    static final Object UNSET = new Object();

    final Object lock = new Object();
    final List<Object> values = new ArrayList<>(List.of(UNSET));
  }

  static List<Object> constants() {
    return List.of(
        Tier.GOLD,
        Tier.SILVER,
        Tier.NESTED,
        Switch.ON,
        Switch.OFF,
        Nobody.INSTANCE,
        Rule.ANY,
        Palette.WARM,
        Palette.COLD,
        Policy.DEFAULT);
  }

  @ParameterizedTest
  @MethodSource("constants")
  void aConstantComesBackAsItself(Object constant) {
    Graphs.Plain plain = new Graphs.Plain();
    plain.first = constant;

    assertThat(copiesOf(constant)).allMatch(copy -> isSame(copy, constant));
    assertThat(copiesOf(new Box(constant))).allMatch(copy -> isSame(copy.content(), constant));
    assertThat(copiesOf(new Bag(constant))).allMatch(copy -> isSame(copy.items[0], constant));
    assertThat(copiesOf(plain)).allMatch(copy -> isSame(copy.first, constant));
  }

  @SuppressWarnings("unchecked") // A loader gets a key of the class that was asked for.
  private <T> List<T> copiesOf(T object) {
    return List.of(Samples.sent(object), Samples.hit(object), (T) keys.key(keys.id(object)));
  }

  @SuppressWarnings("ReferenceEquality")
  private static boolean isSame(Object one, Object other) {
    return one == other;
  }

  @Test
  void eachIsAKeyOfItsOwn() {
    assertThat(Stream.concat(constants().stream(), Stream.of(new Tier("gold"))).map(keys::id))
        .doesNotHaveDuplicates();
  }

  @Test
  void anObjectWithNothingToTellItFromThemIsRefused() {
    assertThatThrownBy(() -> Samples.sent(new Switch())).hasMessageContaining("nothing to tell it");
  }

  @Test
  void aPlainObjectThatMarksSomethingIsAConstantAndALockIsNot() {
    ValueFormat<Object> values = Samples.ordinary().values(Object.class, null, true);
    Held held = values.hold(new Option());
    Option one = (Option) values.read(held);

    assertThat(one.values).containsExactly(Option.UNSET);
    assertThat(Samples.sent(new Option()).values).containsExactly(Option.UNSET);
    assertThat(one.lock).isNotSameAs(((Option) values.read(held)).lock);
  }

  @Test
  void itsStateDecidesWhereAnotherNodeGaveItsNamesToAnother() {
    String gold = "[" + Tier.class.getName() + ".DEFAULT]";
    Shapes shapes = new Shapes();

    assertThat(shapes.constant(new Constants.Name(Tier.class, gold, "java.lang.String:6:silver")))
        .isSameAs(Tier.SILVER);
    assertThatThrownBy(() -> shapes.constant(new Constants.Name(Tier.class, gold, "another state")))
        .hasMessageContaining("no such constant");
  }

  @Test
  void oneThatCanChangeIsCopied() {
    Samples.hit(Cart.EMPTY).items.add("book");

    assertThat(Cart.EMPTY.items).isEmpty();
  }

  @Test
  void oneWhoseCollectionHasChangedIsAnotherKey() {
    Object before = keys.id(Features.CURRENT);

    Features.LIVE.add("beta");

    assertThat(keys.id(Features.CURRENT)).isNotEqualTo(before);
    assertThat(Samples.sent(Features.CURRENT).on).containsExactly("beta");
  }

  @Test
  void manyRowsNameTheirConstantOnce() {
    ValueFormat<Object> values = Samples.ordinary().values(Object.class, null, true);
    List<Box> rows = Stream.generate(() -> new Box(Tier.NESTED)).limit(1000).toList();

    assertThat(values.hold(rows).length()).isLessThan(40 * rows.size());
  }

  interface Prices {
    long of(int id);

    long of(long id);
  }

  @Test
  void aKeyMayHoldAMethod() throws NoSuchMethodException {
    Method ofInt = Prices.class.getMethod("of", int.class);
    Method ofLong = Prices.class.getMethod("of", long.class);

    for (Object key : List.of(ofInt, new SimpleKey(Prices.class, ofLong, 1), new Bag(ofInt))) {
      assertThat(keys.key(keys.id(key))).isEqualTo(key);
    }
    assertThat(keys.id(ofInt)).isNotEqualTo(keys.id(ofLong));
  }

  @Test
  void butNoneOfTheJdksAndNoValueMay() throws NoSuchMethodException {
    Method trim = String.class.getMethod("trim");
    Method own = Prices.class.getMethod("of", int.class);
    byte[] ownAsAKey = Samples.bytes(keys, own);

    assertThatThrownBy(() -> keys.id(trim)).hasMessageContaining("a method of the JDK's");
    assertThatThrownBy(() -> Samples.sent(own)).isInstanceOf(CodecException.class);
    assertThatThrownBy(
            () -> Samples.ordinary().values(Object.class, null, true).read(Held.ofBytes(ownAsAKey)))
        .hasMessageContaining("not the kind of class");
  }
}
