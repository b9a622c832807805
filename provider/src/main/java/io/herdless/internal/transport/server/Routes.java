package io.herdless.internal.transport.server;

import io.netty.buffer.ByteBuf;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.HttpResponseStatus;
import org.jspecify.annotations.Nullable;

/** The server's side of one protocol. Its methods run on an event loop, and never block. */
public interface Routes {
  /** Whether a path, given without the base path, may be requested with no credentials. */
  boolean isPublic(String path);

  int maxRequestLineBytes();

  int maxBodyBytes();

  /**
   * Answers an admitted request, now or later.
   *
   * @param path still encoded, with any query, and without the base path
   * @param body valid only during the call
   */
  void serve(HttpRequest request, String path, ByteBuf body, Reply reply);

  /** What serves the connection from now on, if this request asks for a line. */
  default @Nullable LineService lineFor(HttpRequest request, String path) {
    return null;
  }

  /** Tells whether the request has the route's method, and refuses it if not. */
  static boolean allows(HttpRequest request, HttpMethod method, Reply reply) {
    boolean allowed =
        request.method().equals(method)
            || (method.equals(HttpMethod.GET) && request.method().equals(HttpMethod.HEAD));
    if (!allowed) {
      reply
          .header(HttpHeaderNames.ALLOW, method.name())
          .text(HttpResponseStatus.METHOD_NOT_ALLOWED, "use " + method.name());
    }
    return allowed;
  }

  static String withoutQuery(String path) {
    int query = path.indexOf('?');
    return query < 0 ? path : path.substring(0, query);
  }
}
