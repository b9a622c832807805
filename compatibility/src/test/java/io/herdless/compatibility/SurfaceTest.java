package io.herdless.compatibility;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.JsonElement;
import com.google.gson.JsonParser;
import com.google.gson.JsonPrimitive;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.AfterParameterizedClassInvocation;
import org.junit.jupiter.params.BeforeParameterizedClassInvocation;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What a release's node shows and takes, this build's does too. */
@ParameterizedClass
@MethodSource("io.herdless.compatibility.Build#releases")
record SurfaceTest(Build release) {
  private static final int OLD = 0;
  private static final int NEW = 1;
  private static final HttpClient HTTP =
      HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();

  private static Nodes nodes;

  /** The third node never starts, so that both have an error and a problem to show. */
  @BeforeParameterizedClassInvocation
  static void start(Build release) throws IOException {
    nodes = new Nodes(3);
    nodes.start(release, Build.CURRENT).askAll("getAll");
  }

  @AfterParameterizedClassInvocation
  static void stop() {
    nodes.close();
  }

  @Test
  void everyPropertyInItsManual() throws IOException {
    List<String> names = matches("(?m)^\\| `([a-z.-]+)` \\|", release.page("configuration.md"));
    assertThat(names).contains("self", "max-bytes", "loader");
    assertThat(nodes.ask(NEW, "refusal herdless.no-such-property")).isNotEmpty();

    for (String name : names) {
      List<String> forms =
          Stream.of("herdless." + name, "herdless.cache.some." + name)
              .filter(form -> nodes.ask(OLD, "refusal " + form).isEmpty())
              .toList();

      assertThat(forms)
          .as(name)
          .isNotEmpty()
          .allSatisfy(form -> assertThat(nodes.ask(NEW, "refusal " + form)).isEmpty());
    }
  }

  @Test
  void everyRouteInItsManual() throws IOException, InterruptedException {
    List<String> routes = matches("`((?:GET|POST) [a-z0-9/]+)`", release.page("protocol.md"));
    assertThat(routes).contains("POST v1/get", "GET health");

    for (String route : routes) {
      assertThat(describe(send(NEW, route)))
          .as(route)
          .isEqualTo(describe(send(OLD, route)))
          .doesNotStartWith("404");
    }
  }

  @Test
  void everyFieldOfTheStatus() throws IOException, InterruptedException {
    String route = "GET status?cache=String&key=a";
    List<String> old = fields("", JsonParser.parseString(send(OLD, route).body())).toList();

    assertThat(old)
        .contains(
            ".caches[].store.bytes number",
            ".problems[].message text",
            ".lookup.owners[].owner text");
    assertThat(fields("", JsonParser.parseString(send(NEW, route).body())))
        .containsAll(Set.copyOf(old));
  }

  @ParameterizedTest
  @ValueSource(strings = {"meters", "beans"})
  void everyMeterAndAttribute(String kind) {
    List<String> lost = new ArrayList<>(nodes.ask(OLD, kind));
    assertThat(lost).hasSizeGreaterThan(20);

    lost.removeAll(new HashSet<>(nodes.ask(NEW, kind)));

    assertThat(lost).isEmpty();
  }

  private static HttpResponse<String> send(int node, String route)
      throws IOException, InterruptedException {
    String[] parts = route.split(" ", 2);
    return HTTP.send(
        HttpRequest.newBuilder(URI.create(nodes.url(node) + "/_herdless/" + parts[1]))
            .method(parts[0], HttpRequest.BodyPublishers.noBody())
            .timeout(Duration.ofMinutes(1))
            .build(),
        HttpResponse.BodyHandlers.ofString());
  }

  private static String describe(HttpResponse<String> answer) {
    return answer.statusCode() + " " + answer.headers().firstValue("content-type");
  }

  private static Stream<String> fields(String path, JsonElement json) {
    if (json.isJsonObject()) {
      return json.getAsJsonObject().entrySet().stream()
          .flatMap(field -> fields(path + "." + field.getKey(), field.getValue()));
    } else if (json.isJsonArray()) {
      return json.getAsJsonArray().asList().stream().flatMap(item -> fields(path + "[]", item));
    } else if (json instanceof JsonPrimitive value) {
      return Stream.of(
          path, path + (value.isNumber() ? " number" : value.isString() ? " text" : " flag"));
    }
    return Stream.of(path);
  }

  private static List<String> matches(String pattern, String text) {
    return Pattern.compile(pattern).matcher(text).results().map(match -> match.group(1)).toList();
  }
}
