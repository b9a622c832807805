package io.herdless.internal.codec;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.herdless.HerdlessCacheManager;
import io.herdless.internal.codec.format.Formats;
import io.herdless.internal.codec.types.AllowList;
import io.herdless.internal.codec.types.OwnPackages;
import io.herdless.testing.TestFleet;
import java.io.Serializable;
import java.util.List;
import java.util.Set;
import javax.cache.Cache;
import javax.cache.configuration.MutableConfiguration;
import org.example.foreign.Billing;
import org.example.foreign.Billing.Company;
import org.example.foreign.Billing.Order;
import org.example.foreign.Billing.Payer;
import org.example.foreign.Billing.Region;
import org.example.foreign.Harmless;
import org.example.foreign.Harmless.Money;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.stereotype.Service;

/** How far the application's declarations lead among another party's classes. */
class DeclaredTypesTest {
  record Invoice(Payer payer, Object note) {}

  record Vague(Object any, Serializable serializable, Comparable<?> comparable, List<?> list) {}

  record Threatened(Harmless.Touchy touchy, Harmless.PlainTouchy plain, Money money) {}

  @Service
  static final class Till {
    Money cash = new Money();
  }

  static final class Wired {
    @Autowired Money cash = new Money();
  }

  static final class Helped {
    String name = "ann";
    transient Billing.Bank helper = new Billing.Bank();
  }

  /** An untyped cache, whose methods declare these types. */
  private static ValueFormat<Object> values(Class<?>... declared) {
    return formats(declared).values(Object.class, null, true);
  }

  private static Formats formats(Class<?>... declared) {
    AllowList allowed =
        new AllowList(
            List.of(), OwnPackages.NONE.withOwnerOf(Samples.class), true, () -> Set.of(declared));
    return new Formats("things", Samples.class.getClassLoader(), allowed);
  }

  /** The reader is a node that has met no value before. */
  private static void assertTravels(Object value, Class<?>... declared) {
    Held sent = Held.ofBytes(values(declared).hold(value).bytes());

    assertThat(values(declared).read(sent))
        .hasSameClassAs(value)
        .usingRecursiveComparison()
        .isEqualTo(value);
  }

  private static void assertRefused(Class<?> refused, Object value, Class<?>... declared) {
    assertThatThrownBy(() -> values(declared).hold(value))
        .hasMessageContainingAll(refused.getName(), "not allowed");
  }

  @Test
  void aLibrarysConstantsAndMarkersStayWhatTheyAre() {
    Order unset = new Order(Region.WEST, null);
    ValueFormat<Object> values = values(Order.class);
    KeyFormat<Object> keys = formats(Order.class).keys(Object.class, null);
    Held held = values.hold(unset);

    for (Object copy :
        List.of(
            values.read(held), values.read(Held.ofBytes(held.bytes())), keys.key(keys.id(unset)))) {
      assertThat(((Order) copy).region).isSameAs(Region.WEST);
      assertThat(((Order) copy).hasNotes()).isFalse();
    }
    assertThat(keys.id(new Order(Region.WEST, List.of()))).isNotEqualTo(keys.id(unset));
  }

  @Test
  void aMethodsTypeAllowsItsSubtypesAndWhatTheyNeed() {
    assertTravels(new Company(), Payer.class);
    assertTravels(new Billing.Receipt(new Money()), Billing.Receipt.class);
    assertRefused(Company.class, new Company());
  }

  @Test
  void soDoesAFieldOfTheApplicationsOwnClass() {
    assertTravels(new Invoice(new Company(), "paid"));
  }

  @Test
  void aPeerRefusesWhatOnlyTheWriterDeclares() {
    Held sent = Held.ofBytes(values(Payer.class).hold(new Company()).bytes());

    assertThatThrownBy(() -> values().read(sent)).hasMessageContaining("Company is not allowed");
  }

  @ParameterizedTest
  @ValueSource(classes = {Object.class, Serializable.class, Comparable.class, List.class})
  void aTypeOfTheJdksAllowsNoSubtype(Class<?> declared) {
    Company company = new Company();

    assertRefused(Company.class, company, declared);
    assertRefused(Company.class, new Vague(company, company, company, List.of(company)), declared);
  }

  @Test
  void aSuperclassAllowsNoSibling() {
    assertRefused(Billing.Bank.class, new Invoice(new Company(), new Billing.Bank()), Payer.class);
  }

  @Test
  void aForeignRecordThatNothingDeclaresBringsNothing() {
    assertRefused(Money.class, new Billing.Receipt(new Money()));
  }

  @Test
  void noDeclarationAllowsAServiceOrAFunction() {
    for (Payer code : List.of(new Billing.Gateway(), new Billing.Forwarder())) {
      assertRefused(code.getClass(), code, Payer.class);
      assertRefused(code.getClass(), new Invoice(code, null));
    }
  }

  @Test
  void aBeanAndAnInjectedFieldBringNothing() {
    assertRefused(Money.class, new Till());
    assertRefused(Money.class, new Wired());
    assertTravels(new Till(), Till.class);
  }

  @Test
  void aTransientHelperStaysBehind() {
    Helped copy = Samples.sent(new Helped());

    assertThat(copy.name).isEqualTo("ann");
    assertThat(copy.helper).isNull();
  }

  @Test
  void followingADeclarationInitialisesNoClass() {
    assertThat(Samples.sent(new Threatened(null, null, new Money())).money()).isNotNull();
    assertThat(System.getProperty(Harmless.INITIALISED)).isNull();
  }

  @Test
  void strictClassesAllowsNoneOfThis() {
    try (HerdlessCacheManager node = TestFleet.manager("strict-classes=true")) {
      Cache<String, Object> cache = node.createCache("things", new MutableConfiguration<>());
      Invoice invoice = new Invoice(new Company(), null);

      assertThatThrownBy(() -> TestFleet.herdless(cache).get("key", key -> invoice))
          .hasMessageContainingAll(Company.class.getName(), "not allowed");
    }
  }
}
