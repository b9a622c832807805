package com.example.shop;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.common.collect.ImmutableRangeMap;
import com.google.common.collect.Range;
import com.google.common.collect.RangeMap;
import java.io.Serializable;
import java.util.List;
import java.util.Map;
import org.bson.BsonDocument;
import org.bson.Document;
import org.bson.types.Binary;
import org.bson.types.Decimal128;
import org.bson.types.ObjectId;
import org.joda.money.Money;
import org.joda.time.DateTime;
import org.joda.time.DateTimeZone;
import org.joda.time.Interval;
import org.joda.time.LocalDate;
import org.joda.time.Period;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.FieldSource;

/** Libraries' types that no list has vetted, as the fields of the application's classes. */
class DeclaredFieldsTest {
  @AutoClose private static final TwoNodes NODES = new TwoNodes();

  private static final ObjectId ID = new ObjectId("507f1f77bcf86cd799439011");
  private static final DateTime NOON =
      new DateTime(2020, 6, 1, 12, 0, DateTimeZone.forID("Europe/London"));

  record Town(ObjectId id, String name) {}

  @SuppressWarnings("ArrayRecordComponent")
  record Ledger(Map<ObjectId, List<Decimal128>> sums, Binary[] scans) implements Serializable {}

  record Raw(Document loose, BsonDocument typed) {}

  record Price(Money amount) {}

  record Stay(DateTime from, LocalDate day, Interval open, Period length) {}

  record Tariff(RangeMap<Integer, String> bands) {}

  record Anything(Object content) {}

  abstract static class Stored {
    ObjectId id = new ObjectId();
  }

  /** Java serialization alone would give its copy another id. */
  @SuppressWarnings("serial")
  static final class Order extends Stored implements Serializable {
    Money total = Money.parse("GBP 4.20");
  }

  static final List<Object> SAMPLES =
      List.of(
          new Town(ID, "Ely"),
          List.of(new Town(ID, "Ely"), new Town(new ObjectId(), "March")),
          new Raw(new Document("a", new Document("b", 1)), BsonDocument.parse("{a: [1, 'b']}")),
          new Tariff(ImmutableRangeMap.of(Range.closed(1, 9), "near")),
          new Price(Money.parse("EUR 12.50")),
          new Stay(NOON, NOON.toLocalDate(), new Interval(NOON, NOON.plusDays(1)), Period.days(3)));

  @ParameterizedTest
  @FieldSource("SAMPLES")
  void theyTravelInKeysAndValues(Object sample) {
    assertThat(NODES.copiesOf(sample, () -> sample)).containsOnly(sample);
  }

  @Test
  void typeArgumentsAndArraysCount() {
    Ledger ledger =
        new Ledger(
            Map.of(ID, List.of(Decimal128.parse("1.5"))),
            new Binary[] {new Binary(new byte[] {1})});

    assertThat(NODES.copiesOf(() -> ledger))
        .allSatisfy(copy -> assertThat(copy).usingRecursiveComparison().isEqualTo(ledger));
  }

  @Test
  void soDoInheritedFields() {
    Order order = new Order();

    assertThat(NODES.copiesOf(() -> order))
        .allSatisfy(
            copy ->
                assertThat(List.of(copy.id, copy.total)).containsExactly(order.id, order.total));
  }

  @Test
  void whatOneValueDeclaredIsNotAllowedInTheNext() {
    assertThat(NODES.copiesOf(() -> new Town(ID, "Ely"))).hasSize(4);

    assertThatThrownBy(() -> NODES.copiesOf(() -> new Anything(ID)))
        .hasMessageContainingAll("ObjectId", "not allowed");
  }
}
