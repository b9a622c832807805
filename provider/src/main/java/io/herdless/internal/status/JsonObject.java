package io.herdless.internal.status;

import static java.util.stream.Collectors.joining;

import java.util.HexFormat;
import java.util.StringJoiner;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Writes a JSON object in printable ASCII, which is as safe in a terminal as in a page. */
final class JsonObject {
  private final StringJoiner members = new StringJoiner(",", "{", "}");

  JsonObject put(String name, @Nullable String text) {
    return member(name, text == null ? "null" : quote(text));
  }

  /** Takes a finite number. */
  JsonObject put(String name, @Nullable Number number) {
    return member(name, String.valueOf(number));
  }

  JsonObject put(String name, boolean flag) {
    return member(name, String.valueOf(flag));
  }

  JsonObject put(String name, @Nullable JsonObject object) {
    return member(name, String.valueOf(object));
  }

  JsonObject put(String name, Stream<JsonObject> array) {
    return member(name, array.map(JsonObject::toString).collect(joining(",", "[", "]")));
  }

  @Override
  public String toString() {
    return members.toString();
  }

  private JsonObject member(String name, String json) {
    members.add(quote(name) + ":" + json);
    return this;
  }

  private static String quote(String text) {
    StringBuilder json = new StringBuilder("\"");
    for (int i = 0; i < text.length(); i++) {
      char c = text.charAt(i);
      if (c == '"' || c == '\\') {
        json.append('\\').append(c);
      } else if (c < ' ' || c > '~' || c == '<') {
        json.append("\\u").append(HexFormat.of().toHexDigits(c));
      } else {
        json.append(c);
      }
    }
    return json.append('"').toString();
  }
}
