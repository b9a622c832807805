package com.example.shop;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;

import com.example.shop.Atlas.Aim;
import com.example.shop.Atlas.Census;
import com.example.shop.Atlas.Closed;
import com.example.shop.Atlas.Endless;
import com.example.shop.Atlas.Greeter;
import com.example.shop.Atlas.InCounty;
import com.example.shop.Atlas.Name;
import com.example.shop.Atlas.Nested;
import com.example.shop.Atlas.Open;
import com.example.shop.Atlas.Place;
import com.example.shop.Atlas.Size;
import com.example.shop.Atlas.Towns;
import com.example.shop.Atlas.Unlucky;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import org.bson.types.ObjectId;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.springframework.data.domain.Page;
import org.springframework.data.domain.PageRequest;
import org.springframework.data.domain.Sort;
import org.springframework.data.projection.SpelAwareProxyProjectionFactory;
import tools.jackson.databind.json.JsonMapper;

/** Spring Data's interface projections, on their owner and on a peer, after the session's end. */
class ProjectionsTest {
  @AutoClose private static final TwoNodes NODES = new TwoNodes();

  interface Editable {
    String getName();

    void setName(String name);

    List<String> getTags();
  }

  record Report(Name first, Name again, Set<Name> all, Map<String, Name> byName) {}

  private static <V> List<V> copiesOf(Function<Towns, V> query) {
    return Atlas.inSession(towns -> NODES.copiesOf(() -> query.apply(towns)));
  }

  private static <V> List<List<V>> copiesOf(Class<V> view) {
    return copiesOf(towns -> towns.findAllByOrderById(view));
  }

  private static <V> V project(Class<V> view, Map<String, Object> row) {
    return new SpelAwareProxyProjectionFactory().createProjection(view, new HashMap<>(row));
  }

  @Test
  void aClosedOneKeepsEveryGetterAndItsDefaultMethods() {
    for (List<Closed> towns : copiesOf(Closed.class)) {
      assertThat(towns)
          .extracting(Closed::getLabel, Closed::getMotto, Closed::isPort, Closed::getSize)
          .containsExactly(
              tuple("Ely#1", Optional.of("Eels"), false, Size.SMALL),
              tuple("March#2", Optional.empty(), false, Size.LARGE),
              tuple("Dunwich#3", Optional.empty(), true, Size.SMALL));
      assertThat(towns.get(1).getFounded()).isEqualTo(LocalDate.of(1602, 1, 1));
      assertThat(towns.get(1).getPlace()).isEqualTo(new Place(52, 2));
    }
  }

  @Test
  void aPropertyMayBeCalledTarget() {
    for (List<Aim> towns : copiesOf(Aim.class)) {
      assertThat(towns).extracting(Aim::getTarget).containsExactly("aim 1", "aim 2", "aim 3");
    }
  }

  @Test
  void anOpenOneKeepsWhatItsExpressionsGave() {
    for (List<Open> towns : copiesOf(Open.class)) {
      assertThat(towns)
          .extracting(Open::getTitle)
          .containsExactly("Ely of Fens", "March of Fens", "Dunwich of null");
      assertThat(towns.get(1).getReference()).isEqualTo(new ObjectId("0".repeat(23) + "2"));
    }
  }

  @Test
  void anExpressionWithArgumentsIsEvaluatedAtEachCall() {
    for (List<Greeter> towns : copiesOf(Greeter.class)) {
      assertThat(towns.get(0).greet("Hello")).isEqualTo("Hello, Ely");
      assertThat(towns.get(1).greet("Bye")).isEqualTo("Bye, March");
    }
  }

  @Test
  void soIsOneOnANativeQuerysRow() {
    assertThat(Atlas.<String>inSession(towns -> towns.greetersBySql().get(0).greet("Hi")))
        .isEqualTo("Hi, Ely");
    for (List<Greeter> towns : copiesOf(Towns::greetersBySql)) {
      assertThat(towns.get(0).greet("Hello")).isEqualTo("Hello, Ely");
    }
  }

  @Test
  void aNativeQuerysRowFindsItsColumnsAsTheOriginalDoes() {
    Map<String, Object> original = Atlas.inSession(towns -> towns.rowsBySql().get(0));

    for (List<Map<String, Object>> rows : copiesOf(Towns::rowsBySql)) {
      assertThat(rows.get(0).keySet()).containsExactlyInAnyOrderElementsOf(original.keySet());
      assertThat(rows.get(0).get("town_name")).isEqualTo("Ely");
      for (String name : List.of("TOWN_NAME", "townName", "People", "other")) {
        assertThat(rows.get(0).get(name)).isEqualTo(original.get(name));
      }
    }
  }

  @Test
  void eachCallOfAGetterGivesANewCollection() {
    for (Editable copy :
        NODES.copiesOf(() -> project(Editable.class, Map.of("tags", List.of("a"))))) {
      copy.getTags().add("b");

      assertThat(copy.getTags()).containsExactly("a");
    }
  }

  @Test
  void nestedOnesComeWhole() {
    for (List<Nested> towns : copiesOf(Nested.class)) {
      Nested ely = towns.get(0);
      assertThat(ely.getCounty().getName()).isEqualTo("Fens");
      assertThat(ely.getCounty().getTowns())
          .extracting(Name::getName)
          .containsExactly("Ely", "March");
    }
  }

  @Test
  void cachingLoadsNoAssociationThatTheInterfaceLeavesOut() {
    long before = Atlas.DATABASE.getStatistics().getCollectionLoadCount();

    for (List<InCounty> towns : copiesOf(InCounty.class)) {
      assertThat(towns.get(0).getCounty().getName()).isEqualTo("Fens");
    }
    assertThat(Atlas.DATABASE.getStatistics().getCollectionLoadCount()).isEqualTo(before);
  }

  @Test
  void pagesAndOptionalsHoldThem() {
    PageRequest second = PageRequest.of(1, 2, Sort.by("name"));
    for (Page<Closed> page : copiesOf(towns -> towns.findAllBy(second))) {
      assertThat(page.map(Closed::getName)).containsExactly("March");
      assertThat(page.getTotalElements()).isEqualTo(3);
      assertThat(page.getPageable()).isEqualTo(second);
    }
    for (Optional<Closed> town : copiesOf(towns -> towns.findByName("Ely"))) {
      assertThat(town.map(Closed::getLabel)).contains("Ely#1");
    }
  }

  @Test
  void writtenAndNativeQueriesGiveThemToo() {
    List<Function<Towns, Iterable<Census>>> queries =
        List.of(Towns::byJpql, Towns::bySql, towns -> towns.bySql(PageRequest.of(0, 2)));
    for (Function<Towns, Iterable<Census>> query : queries) {
      for (Iterable<Census> rows : copiesOf(query)) {
        assertThat(rows)
            .extracting(Census::getName, Census::getPeople)
            .containsExactly(tuple("Ely", 20_000), tuple("March", 22_000));
      }
    }
  }

  @Test
  void jacksonWritesACopyAsItWritesTheOriginal() throws IOException {
    ObjectMapper two = new ObjectMapper();
    JsonMapper three = new JsonMapper();
    Function<Towns, Nested> query = towns -> towns.findAllByOrderById(Nested.class).get(0);
    String json = Atlas.inSession(towns -> three.writeValueAsString(query.apply(towns)));

    assertThat(json).contains("March");
    for (Nested copy : copiesOf(query)) {
      assertThat(three.writeValueAsString(copy)).isEqualTo(json);
      assertThat(two.readTree(two.writeValueAsString(copy))).isEqualTo(two.readTree(json));
    }
  }

  @Test
  void aGetterThatItsRowMakesFailStillFailsAndTheOthersWork() {
    for (List<Census> towns : copiesOf(Census.class)) {
      assertThat(towns.get(2).getName()).isEqualTo("Dunwich");
      assertThatThrownBy(towns.get(2)::getPeople).hasMessageContaining("getPeople");
    }
  }

  @Test
  void anAssociationThatCouldNotBeLoadedThrowsWhenItIsUsed() {
    Nested detached = Atlas.inSession(towns -> towns.findAllByOrderById(Nested.class).get(0));

    for (Nested ely : NODES.copiesOf(() -> detached)) {
      assertThat(ely.getName()).isEqualTo("Ely");
      assertThatThrownBy(() -> ely.getCounty().getTowns())
          .hasMessageContaining("lazily initialize");
    }
  }

  @Test
  void aBeansFailureIsNotKept() {
    assertThatThrownBy(() -> copiesOf(Unlucky.class))
        .hasMessageContainingAll("Unlucky.getName", "no request is under way");
  }

  @Test
  void gettersWithNoEndAreRefused() {
    assertThatThrownBy(() -> copiesOf(Endless.class)).hasMessageContaining("without end");
  }

  @Test
  void likeRowsStayApartAndASharedOneStaysShared() {
    Name one = project(Name.class, Map.of("name", "Ely"));
    Name like = project(Name.class, Map.of("name", "Ely"));
    Report report = new Report(one, one, new HashSet<>(List.of(one, like)), Map.of("Ely", like));

    assertThat(report.all()).hasSize(2);
    for (Report copy : NODES.copiesOf(() -> report)) {
      assertThat(copy.again()).isSameAs(copy.first());
      assertThat(copy.all()).hasSize(2);
      assertThat(copy.all().containsAll(List.of(copy.first(), copy.byName().get("Ely")))).isTrue();
      assertThat(copy.first()).hasToString(one.toString());
    }
  }

  @Test
  void changingACopyChangesNoOther() {
    Map<String, Object> row = Map.of("name", "Ely", "tags", new ArrayList<>(List.of("a")));

    for (Editable copy : NODES.copiesOf(() -> project(Editable.class, row))) {
      assertThat(copy.getName()).isEqualTo("Ely");
      assertThat(copy.getTags()).containsExactly("a");
      copy.setName("March");
      copy.getTags().clear();
      assertThat(copy.getName()).isEqualTo("March");
    }
  }
}
