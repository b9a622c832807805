package io.herdless.internal.transport.groupcache;

import static io.netty.handler.codec.http.HttpResponseStatus.BAD_REQUEST;
import static io.netty.handler.codec.http.HttpResponseStatus.CONFLICT;
import static io.netty.handler.codec.http.HttpResponseStatus.INTERNAL_SERVER_ERROR;
import static io.netty.handler.codec.http.HttpResponseStatus.NOT_FOUND;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.herdless.internal.cache.Group;
import io.herdless.internal.cache.Groups;
import io.herdless.internal.cache.Owner;
import io.herdless.internal.cluster.Cluster;
import io.herdless.internal.codec.Held;
import io.herdless.internal.peer.Flight;
import io.herdless.internal.peer.Limits;
import io.herdless.internal.peer.Mode;
import io.herdless.internal.peer.Outcome;
import io.herdless.internal.transport.Protobuf;
import io.herdless.internal.transport.server.Reply;
import io.herdless.internal.transport.server.Routes;
import io.netty.buffer.ByteBuf;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpRequest;
import java.util.ArrayList;
import java.util.List;

/** The server's side of Go groupcache's protocol: one GET for each key. */
public record GroupcacheRoutes(Groups groups, Cluster cluster, Limits limits) implements Routes {
  private static final int ROOM_FOR_NAMES = 16 << 10;

  @Override
  public boolean isPublic(String path) {
    return false;
  }

  @Override
  public int maxRequestLineBytes() {
    return (int) Math.min(GroupcachePath.MAX_LENGTH, 3L * limits.maxKeyBytes()) + ROOM_FOR_NAMES;
  }

  @Override
  public int maxBodyBytes() {
    return 0;
  }

  @Override
  public void serve(HttpRequest request, String encodedPath, ByteBuf body, Reply reply) {
    if (!Routes.allows(request, HttpMethod.GET, reply)) {
      return;
    }
    GroupcachePath path = GroupcachePath.parse(encodedPath);
    if (path == null) {
      reply.text(BAD_REQUEST, "bad request");
      return;
    }
    String format = request.headers().get(GroupcacheWire.FORMAT_HEADER);
    List<Owner> named = named(path.group);
    Owner owner =
        named.stream()
            .filter(cache -> format == null || format.equals(GroupcacheWire.formatOf(cache.id())))
            .findFirst()
            .orElse(null);
    if (named.isEmpty()) {
      reply.text(NOT_FOUND, "no such group");
    } else if (owner == null) {
      reply.text(
          CONFLICT,
          "its cache has another version, or other types or codecs: " + named.get(0).id().format());
    } else if (path.key.length > limits.maxKeyBytes()) {
      answer(Outcome.Failed.because(limits.keyTooLong(path.key.length)), reply);
    } else {
      get(owner, path.key, reply);
    }
  }

  private void get(Owner owner, byte[] key, Reply reply) {
    Held held = owner.serve(key);
    if (held != null) {
      answer(new Outcome.Found(held, false), reply);
    } else if (cluster.isLeaving()) {
      // A node that is still starting does load, as this protocol has no previous owners to ask.
      answer(Outcome.Unserved.CLOSING, reply);
    } else {
      Flight load =
          new Flight(key) {
            @Override
            protected void onAnswer(Outcome outcome) {
              reply.later(() -> GroupcacheRoutes.this.answer(outcome, reply));
            }
          };
      owner.serveMisses(Mode.LOAD, List.of(load), null);
    }
  }

  private void answer(Outcome outcome, Reply reply) {
    if (outcome instanceof Outcome.Found found && found.fleeting()) {
      reply.text(CONFLICT, "its value may not be kept, and this protocol cannot say so");
    } else if (outcome instanceof Outcome.Found found && found.value() == Held.ABSENT) {
      reply
          .header(GroupcacheWire.OUTCOME_HEADER, GroupcacheWire.ABSENT)
          .text(INTERNAL_SERVER_ERROR, "the key has no value");
    } else if (outcome instanceof Outcome.Found found) {
      if (found.loaded()) {
        reply.header(GroupcacheWire.OUTCOME_HEADER, GroupcacheWire.LOADED);
      }
      byte[] value = found.value().bytes();
      reply.header(HttpHeaderNames.CONTENT_TYPE, Protobuf.MEDIA_TYPE);
      reply.appendVarint(GroupcacheWire.VALUE_TAG);
      reply.appendVarint(value.length);
      reply.append(value);
      reply.end();
    } else if (outcome instanceof Outcome.Failed failed && !cluster.isLeaving()) {
      if (failed.errorClass().isEmpty()) {
        reply.header(GroupcacheWire.OUTCOME_HEADER, GroupcacheWire.REFUSED);
      } else {
        reply.header(
            GroupcacheWire.ERROR_HEADER,
            GroupcachePath.escape(failed.errorClass().getBytes(UTF_8)));
      }
      reply.text(INTERNAL_SERVER_ERROR, failed.message());
    } else {
      Outcome.Unserved refusal =
          outcome instanceof Outcome.Unserved unserved ? unserved : Outcome.Unserved.CLOSING;
      reply.text(CONFLICT, refusal.words());
    }
  }

  /** The caches that go by a group's name: {@code a@1} with no version, then version 1 of a. */
  private List<Owner> named(String wireName) {
    List<Owner> owners = new ArrayList<>(1);
    Group<?, ?> plain = groups.find(wireName);
    if (plain != null && plain.owner().id().version().isEmpty()) {
      owners.add(plain.owner());
    }
    // Most caches have no version, and are found with no search.
    if (wireName.contains("@")) {
      groups.all().stream()
          .map(Group::owner)
          .filter(owner -> !owner.id().version().isEmpty())
          .filter(owner -> GroupcachePath.groupOf(owner.id()).equals(wireName))
          .forEach(owners::add);
    }
    return owners;
  }
}
