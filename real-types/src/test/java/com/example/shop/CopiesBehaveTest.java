package com.example.shop;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import io.herdless.internal.codec.Held;
import io.herdless.internal.codec.ValueFormat;
import io.herdless.internal.codec.format.Formats;
import io.herdless.internal.codec.types.AllowList;
import io.herdless.internal.codec.types.OwnPackages;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.bson.Document;
import org.bson.types.Decimal128;
import org.bson.types.ObjectId;
import org.hibernate.Hibernate;
import org.json.JSONObject;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.springframework.data.domain.PageImpl;
import org.springframework.data.domain.PageRequest;
import org.springframework.data.domain.ScrollPosition;
import org.springframework.data.domain.Sort;
import org.springframework.data.domain.Window;
import org.springframework.http.HttpMethod;

/** What {@code equals} does not show of libraries' objects. */
class CopiesBehaveTest {
  @AutoClose private static final TwoNodes NODES = new TwoNodes();

  record Credit(long book, Library.Author author) {}

  record Prizes(List<String> names) {}

  record Json(JsonObject gson, JSONObject org, Document bson) {}

  record Scores(io.vavr.collection.Map<Player, Integer> byPlayer) {}

  /** Its hash stands for an enum's, which is another in each JVM. */
  record Player(String name) {
    private static int jvm;

    @Override
    public boolean equals(Object other) {
      return other instanceof Player player && player.name.equals(name);
    }

    @Override
    public int hashCode() {
      return name.hashCode() + jvm;
    }
  }

  private static ValueFormat<Object> values(boolean storeByValue) {
    AllowList defaults = new AllowList(List.of(), OwnPackages.NONE.withOwnerOf(Shop.class), true);
    return new Formats("things", Shop.class.getClassLoader(), defaults)
        .values(Object.class, null, storeByValue);
  }

  @Test
  void recordsShareAnEntityThatIsNotLoaded() {
    List<?> books = (List<?>) Library.query("from Book where author.id = :id", 1);
    Library.Author author = ((Library.Book) books.get(0)).author;

    for (List<Credit> copy :
        NODES.copiesOf(() -> List.of(new Credit(1, author), new Credit(2, author)))) {
      assertThat(Hibernate.isInitialized(copy.get(0).author)).isFalse();
      assertThat(copy.get(0).author).isSameAs(copy.get(1).author);
    }
  }

  @Test
  void theKeysOfHibernatesSortedMapKeepItsRule() {
    List<Set<String>> copies =
        Library.withAuthor(1, author -> NODES.copiesOf(() -> author.titles.keySet()));

    assertThat(copies).allMatch(titles -> titles.contains("DR"));
  }

  @Test
  void aSharedValueMayWrapACollectionThatIsNotLoaded() {
    Prizes prizes =
        Library.withAuthor(1, author -> new Prizes(Collections.unmodifiableList(author.prizes)));

    assertThat(values(false).hold(prizes).shared()).isSameAs(prizes);
  }

  @Test
  void springsConstantsComeBackAsThemselves() {
    for (List<?> copy :
        NODES.copiesOf(
            () -> List.of(HttpMethod.GET, new PageImpl<>(List.of(), PageRequest.ofSize(5), 0)))) {
      assertThat(copy.get(0)).isSameAs(HttpMethod.GET);
      assertThat(((PageImpl<?>) copy.get(1)).getSort()).isSameAs(Sort.unsorted());
    }
  }

  @Test
  void aWindowKeepsItsPositions() {
    Window<String> window =
        Window.from(List.of("a", "b"), row -> ScrollPosition.forward(Map.of("id", row)), true);

    for (Window<String> copy : NODES.copiesOf(() -> window)) {
      assertThat(copy).containsExactly("a", "b");
      assertThat(copy.hasNext()).isTrue();
      assertThat(copy.positionAt(1)).isEqualTo(window.positionAt(1));
    }
  }

  @Test
  void aDocumentMayHoldItsLibrarysValues() {
    String text = "{\"b\":[1,2.5,{\"c\":null}],\"a\":true}";
    Json json =
        new Json(
            JsonParser.parseString(text).getAsJsonObject(),
            new JSONObject(text),
            new Document("_id", new ObjectId()).append("sum", List.of(Decimal128.parse("1.5"))));

    for (Json copy : NODES.copiesOf(() -> json)) {
      assertThat(copy.gson).isEqualTo(json.gson).hasToString(text);
      assertThat(copy.org.similar(json.org)).isTrue();
      assertThat(copy.org.getJSONArray("b").getJSONObject(2).isNull("c")).isTrue();
      assertThat(copy.bson).isEqualTo(json.bson);
    }
    assertThat(values(true).hold(json).shared()).isNotNull();
  }

  @Test
  void vavrsMapIsNotTakenFromAJvmWithOtherHashes() {
    Scores scores = new Scores(io.vavr.collection.HashMap.of(new Player("ann"), 3));
    Held bytes = Held.ofBytes(values(true).hold(scores).bytes());
    assertThat(values(true).read(bytes)).isEqualTo(scores);
    Player.jvm++;

    assertThatThrownBy(() -> values(true).read(bytes))
        .hasMessageContaining("does not find its own keys");
  }

  @Test
  void kotlinsMapWithADefaultIsRefused() {
    List<Object> holder = new ArrayList<>(List.of(KotlinSamplesKt.withDefault()));

    assertThatThrownBy(() -> values(true).hold(holder)).hasMessageContaining("a rule of its own");
  }
}
