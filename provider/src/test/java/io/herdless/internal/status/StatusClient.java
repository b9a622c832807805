package io.herdless.internal.status;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.Gson;
import com.google.gson.GsonBuilder;
import com.google.gson.JsonObject;
import com.google.gson.Strictness;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.Proxy;
import java.net.URLEncoder;
import java.time.Duration;
import okhttp3.Headers;
import okhttp3.OkHttpClient;
import okhttp3.Request;
import okhttp3.Response;

/** Reads a node's status as a script would. */
final class StatusClient {
  private static final Gson STRICT = new GsonBuilder().setStrictness(Strictness.STRICT).create();
  private static final OkHttpClient HTTP =
      new OkHttpClient.Builder().proxy(Proxy.NO_PROXY).readTimeout(Duration.ofMinutes(1)).build();

  record Answer(int code, Headers headers, String body) {}

  private StatusClient() {}

  static Answer get(String node, String query, String... headers) {
    Request request =
        new Request.Builder()
            .url(node + "/_herdless/status" + query)
            .headers(Headers.of(headers))
            .header("Connection", "close")
            .build();
    try (Response response = HTTP.newCall(request).execute()) {
      return new Answer(response.code(), response.headers(), response.body().string());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  static JsonObject json(String node) {
    return parse(get(node, ""));
  }

  static JsonObject lookup(String node, String cache, String key) {
    String query =
        "?cache=" + URLEncoder.encode(cache, UTF_8) + "&key=" + URLEncoder.encode(key, UTF_8);
    return parse(get(node, query)).getAsJsonObject("lookup");
  }

  static JsonObject first(JsonObject parent, String array) {
    return parent.getAsJsonArray(array).get(0).getAsJsonObject();
  }

  private static JsonObject parse(Answer answer) {
    assertThat(answer.code).as(answer.body).isEqualTo(200);
    return STRICT.fromJson(answer.body, JsonObject.class);
  }
}
