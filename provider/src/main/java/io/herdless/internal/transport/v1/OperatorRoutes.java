package io.herdless.internal.transport.v1;

import static io.netty.handler.codec.http.HttpResponseStatus.BAD_REQUEST;
import static io.netty.handler.codec.http.HttpResponseStatus.INTERNAL_SERVER_ERROR;
import static io.netty.handler.codec.http.HttpResponseStatus.OK;
import static io.netty.handler.codec.http.HttpResponseStatus.SERVICE_UNAVAILABLE;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.herdless.internal.cluster.Cluster;
import io.herdless.internal.transport.Protobuf;
import io.herdless.internal.transport.server.Reply;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.QueryStringDecoder;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Executor;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The routes for probes, scripts and people. */
public record OperatorRoutes(Cluster cluster, StatusPages pages, Executor workers) {
  private static final String PAGE_POLICY =
      "default-src 'none'; style-src 'unsafe-inline'; img-src data:; form-action 'self'; frame-ancestors 'none'; base-uri 'none'";

  void health(Reply reply) {
    boolean leaving = cluster.isLeaving();
    reply
        .header(HttpHeaderNames.CACHE_CONTROL, "no-store")
        .text(leaving ? SERVICE_UNAVAILABLE : OK, leaving ? "closing" : "ok");
  }

  /** A browser gets the page and anything else JSON, unless the query's {@code format} decides. */
  void status(HttpRequest request, Reply reply) {
    Map<String, List<String>> query;
    try {
      query =
          new QueryStringDecoder(request.uri(), UTF_8, true, 16, /* semicolonIsNormalChar= */ true)
              .parameters();
    } catch (IllegalArgumentException e) {
      reply.text(BAD_REQUEST, "the query is malformed");
      return;
    }
    String format = first(query, "format");
    if (format != null && !format.equals("html") && !format.equals("json")) {
      reply.text(BAD_REQUEST, "format must be html or json");
      return;
    }
    boolean html =
        format == null
            ? request.headers().get(HttpHeaderNames.ACCEPT, "").contains("text/html")
            : format.equals("html");
    reply
        .header(HttpHeaderNames.CACHE_CONTROL, "no-store")
        .header(HttpHeaderNames.CONTENT_SECURITY_POLICY, PAGE_POLICY)
        .header("referrer-policy", "no-referrer")
        .header("x-content-type-options", "nosniff");
    String cache = first(query, "cache");
    String key = first(query, "key");
    if ((cache == null) != (key == null)) {
      reply.text(BAD_REQUEST, "to find a key's owner, give both cache and key");
    } else {
      StatusPages.Query asked =
          cache == null || key == null ? null : new StatusPages.Query(cache, key);
      draw(
          html ? "text/html; charset=utf-8" : "application/json",
          () -> (html ? pages.html(asked) : pages.json(asked)).getBytes(UTF_8),
          reply);
    }
  }

  void report(Reply reply) {
    draw(Protobuf.MEDIA_TYPE, pages::report, reply);
  }

  private void draw(String type, Supplier<byte[]> page, Reply reply) {
    workers.execute(
        () -> {
          try {
            byte[] body = page.get();
            reply.later(() -> reply.whole(OK, type, body));
          } catch (RuntimeException | Error e) {
            reply.later(
                () -> reply.text(INTERNAL_SERVER_ERROR, "the status could not be drawn: " + e));
          }
        });
  }

  private static @Nullable String first(Map<String, List<String>> query, String name) {
    List<String> values = query.get(name);
    return values == null ? null : values.get(0);
  }
}
