package io.herdless.internal.transport.server;

import static io.netty.handler.codec.http.HttpResponseStatus.BAD_REQUEST;
import static io.netty.handler.codec.http.HttpResponseStatus.FORBIDDEN;
import static io.netty.handler.codec.http.HttpResponseStatus.NOT_FOUND;
import static io.netty.handler.codec.http.HttpResponseStatus.REQUEST_ENTITY_TOO_LARGE;
import static io.netty.handler.codec.http.HttpResponseStatus.TOO_MANY_REQUESTS;
import static io.netty.handler.codec.http.HttpResponseStatus.UNAUTHORIZED;
import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.herdless.internal.transport.TransportOptions;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelFutureListener;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.handler.codec.http.HttpContent;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaderValues;
import io.netty.handler.codec.http.HttpObject;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.HttpUtil;
import io.netty.handler.codec.http.LastHttpContent;
import java.io.IOException;
import java.util.concurrent.Future;
import org.jspecify.annotations.Nullable;

/**
 * Guards one connection to the server. It admits a request on its head alone, gathers the body up
 * to a limit, lets one answer run at a time, and closes the connection when the other side stalls.
 */
@SuppressWarnings("FutureReturnValueIgnored") // Nothing follows a close, whatever its result.
final class ServerConnection extends SimpleChannelInboundHandler<HttpObject> {
  /** The event that closes a connection as soon as it has no answer under way. */
  static final Object CLOSE_WHEN_IDLE = new Object();

  /** A request up to this length is never refused for lack of memory. */
  private static final int SMALL_REQUEST = 64 << 10;

  private final Routes routes;
  private final RequestBudget budget;
  private final TransportOptions options;
  private final Gatekeeper gatekeeper;
  private final Lines lines;
  private final long stallNanos;
  private final long idleNanos;

  private @Nullable HttpRequest request;
  private @Nullable ByteBuf body;
  private @Nullable Reply reply;
  private @Nullable ServedLine line;
  private boolean upgrading;
  private long reserved;
  private boolean refused;
  private boolean keepAlive = true;
  private long deadline;
  private @Nullable Future<?> stallCheck;

  ServerConnection(
      Routes routes,
      RequestBudget budget,
      TransportOptions options,
      Gatekeeper gatekeeper,
      Lines lines) {
    this.lines = lines;
    this.routes = routes;
    this.budget = budget;
    this.options = options;
    this.gatekeeper = gatekeeper;
    stallNanos = options.stallTimeout().toNanos();
    idleNanos = options.serverIdleTimeout().toNanos();
  }

  @Override
  public void channelActive(ChannelHandlerContext context) {
    allow(stallNanos);
    long period = options.peerTimeout().toNanos();
    stallCheck =
        context
            .executor()
            .scheduleWithFixedDelay(() -> closeIfStalled(context), period, period, NANOSECONDS);
  }

  @Override
  protected void channelRead0(ChannelHandlerContext context, HttpObject message) {
    if (upgrading) {
      context.close();
      return;
    }
    if (message.decoderResult().isFailure()) {
      if (!refused && reply == null) {
        refuse(context, BAD_REQUEST, "the request is malformed, or its head is too long");
      }
      closeWhenSent(context);
      return;
    }
    if (message instanceof HttpRequest head && !refused) {
      begin(context, head);
    }
    if (message instanceof HttpContent content) {
      gather(context, content);
    }
  }

  private void begin(ChannelHandlerContext context, HttpRequest head) {
    if (reply != null || !context.channel().isWritable()) {
      // Answers to pipelined requests would pile up unread.
      refused = true;
      context.close();
      return;
    }
    allow(stallNanos);
    boolean underBase = head.uri().startsWith(options.basePath());
    boolean isPublic = underBase && routes.isPublic(pathOf(head));
    if (!isPublic && !admits(context, head)) {
      return;
    }
    if (!underBase) {
      refuse(context, NOT_FOUND, "no such route");
    } else if (HttpUtil.getContentLength(head, 0L) > maxBodyBytes(head)) {
      refuseLongBody(context, head);
    } else if (reserve(context, HttpUtil.getContentLength(head, 0L))) {
      request = head;
    }
  }

  private boolean admits(ChannelHandlerContext context, HttpRequest head) {
    switch (gatekeeper.check(context.channel(), head)) {
      case NEEDS_CERTIFICATE ->
          refuse(context, FORBIDDEN, "a trusted client certificate is required");
      case NEEDS_SECRET -> refuse(context, UNAUTHORIZED, "the fleet's secret is required");
      case ADMITTED -> {}
    }
    return !refused;
  }

  private void gather(ChannelHandlerContext context, HttpContent content) {
    boolean last = content instanceof LastHttpContent;
    ByteBuf part = content.content();
    HttpRequest head = request;
    long length = (long) part.readableBytes() + (body == null ? 0 : body.readableBytes());
    if (head != null && length > maxBodyBytes(head)) {
      refuseLongBody(context, head);
    } else if (head != null && length > Math.max(SMALL_REQUEST, reserved)) {
      // Its length is not declared. Growing by steps would hold two copies at a time.
      reserve(context, maxBodyBytes(head));
    }
    if (refused || head == null) {
      // Closing with a body unread would reset the connection, and could lose the refusal.
      if (last) {
        closeWhenSent(context);
      }
      return;
    }
    if (last && body == null) {
      serve(context, head, part);
      return;
    }
    ByteBuf sum = body == null ? Unpooled.buffer((int) reserved) : body;
    body = sum;
    if (sum.capacity() < reserved) {
      sum.capacity((int) reserved);
    }
    sum.writeBytes(part);
    allow(stallNanos);
    if (last) {
      serve(context, head, sum);
    }
  }

  /** Holds memory for a body of this length until its answer ends, or refuses the request. */
  private boolean reserve(ChannelHandlerContext context, long length) {
    if (length > SMALL_REQUEST && length > reserved) {
      if (!budget.take(length - reserved)) {
        String reason =
            "the owner is overloaded, with an eighth of its heap in bulk requests; try again later";
        gatekeeper.logRefusal(context.channel(), reason);
        refuse(context, TOO_MANY_REQUESTS, reason);
        return false;
      }
      reserved = length;
    }
    return true;
  }

  private void release() {
    if (reserved > 0) {
      budget.giveBack(reserved);
      reserved = 0;
    }
  }

  private void serve(ChannelHandlerContext context, HttpRequest head, ByteBuf content) {
    LineService service = routes.lineFor(head, pathOf(head));
    if (service != null) {
      upgrade(context, head.headers().get(HttpHeaderNames.AUTHORIZATION), service);
      return;
    }
    keepAlive &= HttpUtil.isKeepAlive(head);
    Reply answer =
        new Reply(
            context,
            () -> {
              reply = null;
              release();
              allow(idleNanos);
              if (!keepAlive) {
                closeWhenSent(context);
              }
            });
    reply = answer;
    try {
      routes.serve(head, pathOf(head), content, answer);
    } finally {
      forgetRequest();
    }
  }

  private void upgrade(
      ChannelHandlerContext context, @Nullable String authorization, LineService service) {
    upgrading = true;
    forgetRequest();
    release();
    requireNonNull(stallCheck).cancel(false);
    context
        .deregister()
        .addListener(
            left -> {
              try {
                line = lines.adopt(context.channel(), authorization, service);
              } catch (IOException | RuntimeException | Error e) {
                exceptionCaught(context, e);
              }
            });
  }

  private void refuseLongBody(ChannelHandlerContext context, HttpRequest head) {
    refuse(
        context,
        REQUEST_ENTITY_TOO_LARGE,
        "it takes requests of at most " + maxBodyBytes(head) + " bytes");
  }

  private void refuse(ChannelHandlerContext context, HttpResponseStatus status, String reason) {
    refused = true;
    forgetRequest();
    release();
    Reply refusal =
        new Reply(context, () -> {}).header(HttpHeaderNames.CONNECTION, HttpHeaderValues.CLOSE);
    if (status.equals(UNAUTHORIZED)) {
      refusal.header(HttpHeaderNames.WWW_AUTHENTICATE, "Basic realm=\"Herdless\"");
    }
    refusal.text(status, reason);
  }

  @Override
  public void channelWritabilityChanged(ChannelHandlerContext context) {
    if (reply != null) {
      allow(stallNanos);
      if (context.channel().isWritable()) {
        reply.resume();
      }
    }
  }

  @Override
  public void userEventTriggered(ChannelHandlerContext context, Object event) {
    if (event == CLOSE_WHEN_IDLE) {
      keepAlive = false;
      if (line != null) {
        line.closeWhenIdle();
      } else if (upgrading) {
        context.close();
      } else if (reply == null) {
        closeWhenSent(context);
      }
    }
  }

  @Override
  public void channelInactive(ChannelHandlerContext context) {
    forgetRequest();
    release();
    if (reply != null) {
      reply.drop();
    }
    if (stallCheck != null) {
      stallCheck.cancel(false);
    }
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext context, Throwable thrown) {
    gatekeeper.logFailure(context.channel(), thrown);
    context.close();
  }

  private void closeIfStalled(ChannelHandlerContext context) {
    boolean working = reply != null && context.channel().isWritable();
    if (!working && System.nanoTime() - deadline > 0) {
      context.close();
    }
  }

  private void allow(long nanos) {
    deadline = System.nanoTime() + nanos;
  }

  private String pathOf(HttpRequest head) {
    return head.uri().substring(options.basePath().length());
  }

  private int maxBodyBytes(HttpRequest head) {
    return routes.isPublic(pathOf(head)) ? 0 : routes.maxBodyBytes();
  }

  private void forgetRequest() {
    request = null;
    if (body != null) {
      body.release();
      body = null;
    }
  }

  private static void closeWhenSent(ChannelHandlerContext context) {
    context.writeAndFlush(Unpooled.EMPTY_BUFFER).addListener(ChannelFutureListener.CLOSE);
  }
}
