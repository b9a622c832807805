package io.herdless.internal.codec;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.herdless.internal.codec.types.Constants;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

/** An application's constants, which its code tells by identity. */
class ConstantsTest {
  static final class Tier {
    static final Tier GOLD = new Tier("gold");
    static final Tier SILVER = new Tier("silver");
    static final Tier DEFAULT = GOLD;

    final String name;

    Tier(String name) {
      this.name = name;
    }
  }

  static final class Cart {
    static final Cart EMPTY = new Cart();

    final List<String> items = new ArrayList<>();
  }

  @Test
  void aConstantComesBackAsItself() {
    assertThat(Samples.sent(new ArrayList<>(List.of(Tier.GOLD, Tier.SILVER))))
        .containsExactly(Tier.GOLD, Tier.SILVER);
    assertThat(Samples.hit(Tier.GOLD)).isSameAs(Tier.GOLD);
  }

  @Test
  void itsStateDecidesWhereAnotherNodeGaveItsNamesToAnother() {
    Object namesOfGold = Constants.takeApart(Tier.DEFAULT).get(1);
    Object stateOfSilver = Constants.takeApart(Tier.SILVER).get(2);

    assertThat(Constants.build(List.of(Tier.class, namesOfGold, stateOfSilver)))
        .isSameAs(Tier.SILVER);
    assertThatThrownBy(() -> Constants.build(List.of(Tier.class, namesOfGold, "another state")))
        .hasMessageContaining("no such constant");
  }

  @Test
  void oneThatCanChangeIsCopied() {
    Samples.hit(Cart.EMPTY).items.add("book");

    assertThat(Cart.EMPTY.items).isEmpty();
  }
}
