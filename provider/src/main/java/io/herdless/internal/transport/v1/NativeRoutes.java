package io.herdless.internal.transport.v1;

import static io.netty.handler.codec.http.HttpResponseStatus.BAD_REQUEST;
import static io.netty.handler.codec.http.HttpResponseStatus.CONFLICT;
import static io.netty.handler.codec.http.HttpResponseStatus.INSUFFICIENT_STORAGE;
import static io.netty.handler.codec.http.HttpResponseStatus.NOT_FOUND;
import static io.netty.handler.codec.http.HttpResponseStatus.OK;
import static io.netty.handler.codec.http.HttpResponseStatus.UNSUPPORTED_MEDIA_TYPE;
import static java.util.Objects.requireNonNullElse;

import io.herdless.internal.cache.Group;
import io.herdless.internal.cache.Groups;
import io.herdless.internal.cache.Owner;
import io.herdless.internal.cluster.Cluster;
import io.herdless.internal.peer.CacheId;
import io.herdless.internal.peer.Limits;
import io.herdless.internal.peer.Mode;
import io.herdless.internal.peer.Outcome.Unserved;
import io.herdless.internal.peer.Peer;
import io.herdless.internal.transport.Framing;
import io.herdless.internal.transport.Protobuf;
import io.herdless.internal.transport.server.LineService;
import io.herdless.internal.transport.server.Outlet;
import io.herdless.internal.transport.server.Reply;
import io.herdless.internal.transport.server.Routes;
import io.herdless.internal.transport.v1.KeysMessage.CacheRef;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.HttpResponseStatus;
import java.io.IOException;
import java.net.ProtocolException;
import java.util.List;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/**
 * The server's side of the native protocol. 409 means that this node cannot serve the request, and
 * its text is a clause for the asking node's log.
 */
public record NativeRoutes(
    Groups groups, Cluster cluster, Limits limits, Executor workers, OperatorRoutes operator)
    implements Routes, LineService {
  private static final String INCOMPLETE = "it needs a cache and a mode that it knows";

  @Override
  public boolean isPublic(String path) {
    return Routes.withoutQuery(path).equals(Wire.HEALTH);
  }

  @Override
  public int maxRequestLineBytes() {
    return 16 << 10;
  }

  @Override
  public int maxBodyBytes() {
    return (int)
        Math.min(Integer.MAX_VALUE - 8, (long) Wire.MAX_REQUEST_BYTES + limits.maxKeyBytes());
  }

  @Override
  public void serve(HttpRequest request, String path, ByteBuf body, Reply reply) {
    String route = Routes.withoutQuery(path);
    switch (route) {
      case Wire.GET, Wire.LEAVE -> {
        KeysMessage message =
            Routes.allows(request, HttpMethod.POST, reply) ? parse(request, body, reply) : null;
        if (message != null && route.equals(Wire.GET)) {
          get(message, reply);
        } else if (message != null) {
          leave(message, reply);
        }
      }
      case Wire.RING -> {
        if (Routes.allows(request, HttpMethod.GET, reply)) {
          cluster.peerArrived(request.headers().get(Wire.ARRIVED, ""));
          ring(reply);
        }
      }
      case Wire.REPORT -> {
        if (Routes.allows(request, HttpMethod.GET, reply)) {
          operator.report(reply);
        }
      }
      case Wire.HEALTH -> {
        if (Routes.allows(request, HttpMethod.GET, reply)) {
          operator.health(reply);
        }
      }
      case Wire.STATUS -> {
        if (Routes.allows(request, HttpMethod.GET, reply)) {
          operator.status(request, reply);
        }
      }
      case Wire.LINE ->
          reply
              .header(HttpHeaderNames.UPGRADE, Framing.PROTOCOL)
              .text(
                  HttpResponseStatus.UPGRADE_REQUIRED,
                  "a line needs an upgrade to " + Framing.PROTOCOL);
      default -> reply.text(NOT_FOUND, "no such route");
    }
  }

  @Override
  public @Nullable LineService lineFor(HttpRequest request, String path) {
    return path.equals(Wire.LINE)
            && request.method().equals(HttpMethod.GET)
            && request.headers().contains(HttpHeaderNames.UPGRADE, Framing.PROTOCOL, true)
        ? this
        : null;
  }

  /** A line has no statuses, so a refusal is each key's answer. */
  @Override
  public void serve(byte[] bytes, int offset, int length, Outlet answer) throws ProtocolException {
    KeysMessage message = KeysMessage.parse(new FieldReader(bytes, offset, length));
    CacheRef cache = message.cache();
    Mode mode = message.mode();
    Owner owner = cache == null ? null : find(cache);
    cluster.heardFrom(message.sender().url(), message.sender().ring());
    if (cache == null || mode == null) {
      new RefusalStream(message.keys().size(), INCOMPLETE, answer).start();
    } else if (owner == null) {
      new RefusalStream(message.keys().size(), whyNot(cache), answer).start();
    } else {
      new AnswerStream(owner, mode, message, cluster, limits, answer).start();
    }
  }

  private void get(KeysMessage message, Reply reply) {
    CacheRef cache = message.cache();
    Mode mode = message.mode();
    if (cache == null || mode == null) {
      reply.text(BAD_REQUEST, INCOMPLETE);
      return;
    }
    cluster.heardFrom(message.sender().url(), message.sender().ring());
    Owner owner = find(cache);
    if (owner == null) {
      reply.text(CONFLICT, whyNot(cache));
    } else {
      reply.header(HttpHeaderNames.CONTENT_TYPE, Protobuf.MEDIA_TYPE);
      new AnswerStream(owner, mode, message, cluster, limits, reply).start();
    }
  }

  private void leave(KeysMessage message, Reply reply) {
    Peer leaver = cluster.peerLeaving(message.sender().url());
    CacheRef cache = message.cache();
    if (leaver == null || cluster.isLeaving()) {
      reply.text(
          CONFLICT, leaver == null ? "it does not list the sender" : Unserved.CLOSING.words());
    } else if (cache == null) {
      reply.text(OK, "noted");
    } else {
      Owner successor = find(cache);
      if (successor == null) {
        reply.text(CONFLICT, whyNot(cache));
      } else {
        List<byte[]> keys =
            message.keys().stream().filter(key -> key.length <= limits.maxKeyBytes()).toList();
        workers.execute(() -> inherit(successor, leaver, keys, reply));
      }
    }
  }

  private static void inherit(Owner successor, Peer leaver, List<byte[]> keys, Reply reply) {
    HttpResponseStatus status = CONFLICT;
    try {
      status = successor.inherit(leaver, keys) ? OK : INSUFFICIENT_STORAGE;
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    } finally {
      HttpResponseStatus result = status;
      reply.later(() -> reply.text(result, result.reasonPhrase()));
    }
  }

  private void ring(Reply reply) {
    String unavailable = cluster.whyUnavailable();
    if (unavailable != null) {
      reply.text(CONFLICT, unavailable);
      return;
    }
    reply.whole(OK, Protobuf.MEDIA_TYPE, RingMessage.toBytes(cluster.plan()));
  }

  private @Nullable Owner find(CacheRef wanted) {
    Group<?, ?> group = groups.find(wanted.name());
    return group != null && mismatch(group.owner().id(), wanted) == null ? group.owner() : null;
  }

  private String whyNot(CacheRef wanted) {
    Group<?, ?> group = groups.find(wanted.name());
    return requireNonNullElse(
        group == null ? null : mismatch(group.owner().id(), wanted),
        "it has no cache of that name");
  }

  private static @Nullable String mismatch(CacheId id, CacheRef wanted) {
    if (!id.version().equals(wanted.version())) {
      return "it has version '" + id.version() + "' of the cache";
    }
    return id.format().equals(wanted.format())
        ? null
        : "its cache has other types or codecs: " + id.format();
  }

  private static @Nullable KeysMessage parse(HttpRequest request, ByteBuf body, Reply reply) {
    // A web page cannot send this type to another origin, which shields a node with no secret.
    if (!request.headers().contains(HttpHeaderNames.CONTENT_TYPE, Protobuf.MEDIA_TYPE, true)) {
      reply.text(UNSUPPORTED_MEDIA_TYPE, "the body must be " + Protobuf.MEDIA_TYPE);
      return null;
    }
    try {
      return KeysMessage.parse(
          body.hasArray()
              ? new FieldReader(
                  body.array(), body.arrayOffset() + body.readerIndex(), body.readableBytes())
              : new FieldReader(ByteBufUtil.getBytes(body)));
    } catch (IOException e) {
      reply.text(BAD_REQUEST, "it found the request malformed: " + e.getMessage());
      return null;
    }
  }
}
