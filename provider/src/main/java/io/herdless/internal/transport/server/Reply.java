package io.herdless.internal.transport.server;

import static io.herdless.internal.transport.Framing.LARGE;
import static io.herdless.internal.transport.Framing.SLICE;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelHandlerContext;
import io.netty.handler.codec.http.DefaultFullHttpResponse;
import io.netty.handler.codec.http.DefaultHttpContent;
import io.netty.handler.codec.http.DefaultHttpHeaders;
import io.netty.handler.codec.http.DefaultHttpResponse;
import io.netty.handler.codec.http.DefaultLastHttpContent;
import io.netty.handler.codec.http.EmptyHttpHeaders;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaderValues;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.HttpVersion;
import java.time.Duration;
import java.util.concurrent.Future;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * The answer to one request. Only the connection's event loop may use it, except for {@link
 * #later}.
 *
 * <p>A short answer leaves in one write. A long one is streamed no faster than the peer reads it:
 * its producer asks for room before each step, and a large value goes in slices from its own array.
 */
@SuppressWarnings("FutureReturnValueIgnored") // A failed write closes the connection.
public final class Reply implements Outlet {

  private static final int FIRST_BUFFER = 1024;

  private final ChannelHandlerContext context;
  private final Runnable onEnd;
  private final HttpHeaders headers = new DefaultHttpHeaders();
  private HttpResponseStatus status = HttpResponseStatus.OK;
  private @Nullable ByteBuf gathered;
  private byte @Nullable [] large;
  private int largeSent;
  private boolean streaming;
  private boolean ending;
  private boolean over;
  private Runnable producer = () -> {};
  private @Nullable Future<?> heartbeat;

  Reply(ChannelHandlerContext context, Runnable onEnd) {
    this.context = context;
    this.onEnd = onEnd;
  }

  public Reply header(CharSequence name, CharSequence value) {
    headers.set(name, value);
    return this;
  }

  /** Answers with plain text, which no browser takes for anything else. */
  public void text(HttpResponseStatus status, String text) {
    header("x-content-type-options", "nosniff");
    whole(status, "text/plain; charset=utf-8", (text + "\n").getBytes(UTF_8));
  }

  public void whole(HttpResponseStatus status, String contentType, byte[] body) {
    this.status = status;
    header(HttpHeaderNames.CONTENT_TYPE, contentType);
    append(body);
    end();
  }

  /** Adds to the body. After a large array, the producer must wait for {@link #hasRoom}. */
  public void append(byte[] bytes) {
    if (over) {
      return;
    }
    if (bytes.length < LARGE) {
      buffer().writeBytes(bytes);
    } else {
      large = bytes;
      largeSent = 0;
    }
  }

  @Override
  public void send(byte[] frame, byte[] value) {
    appendVarint(frame.length);
    append(frame);
    append(value);
  }

  public void appendVarint(int value) {
    if (over) {
      return;
    }
    ByteBuf buffer = buffer();
    int rest = value;
    for (; rest >>> 7 != 0; rest >>>= 7) {
      buffer.writeByte(rest | 0x80);
    }
    buffer.writeByte(rest);
  }

  @Override
  public boolean hasRoom() {
    if (large != null || (gathered != null && gathered.readableBytes() >= LARGE)) {
      flush();
    }
    return !over && large == null && context.channel().isWritable();
  }

  @Override
  public void onRoom(Runnable producer) {
    this.producer = producer;
  }

  @Override
  public void flush() {
    if (over || (gathered == null && large == null)) {
      return;
    }
    if (!streaming) {
      streaming = true;
      // Or nginx would hold back the keep-alives.
      header("x-accel-buffering", "no");
      header(HttpHeaderNames.TRANSFER_ENCODING, HttpHeaderValues.CHUNKED);
      context.write(
          new DefaultHttpResponse(HttpVersion.HTTP_1_1, status, headers), context.voidPromise());
    }
    if (gathered != null) {
      context.write(new DefaultHttpContent(takeGathered()), context.voidPromise());
    }
    context.flush();
    while (large != null && context.channel().isWritable()) {
      byte[] bytes = large;
      int from = largeSent;
      int length = Math.min(SLICE, bytes.length - from);
      largeSent += length;
      large = largeSent == bytes.length ? null : bytes;
      context.writeAndFlush(
          new DefaultHttpContent(Unpooled.wrappedBuffer(bytes, from, length)),
          context.voidPromise());
    }
  }

  @Override
  public void end() {
    ending = true;
    if (large != null) {
      flush();
    }
    if (over || large != null) {
      return;
    }
    ByteBuf rest = takeGathered();
    drop();
    if (streaming) {
      context.writeAndFlush(new DefaultLastHttpContent(rest), context.voidPromise());
    } else {
      headers.setInt(HttpHeaderNames.CONTENT_LENGTH, rest.readableBytes());
      context.writeAndFlush(
          new DefaultFullHttpResponse(
              HttpVersion.HTTP_1_1, status, rest, headers, EmptyHttpHeaders.INSTANCE),
          context.voidPromise());
    }
    onEnd.run();
  }

  @Override
  public void after(Duration delay, Runnable task) {
    if (!over) {
      heartbeat =
          context.executor().schedule(() -> guarded(task), delay.toNanos(), TimeUnit.NANOSECONDS);
    }
  }

  @Override
  public void later(Runnable task) {
    try {
      context.executor().execute(() -> guarded(task));
    } catch (RejectedExecutionException serverClosed) {
      // The connection has been closed with it.
    }
  }

  /** Goes on after the peer has read enough. Not from within a flush, which may be the cause. */
  void resume() {
    later(
        () -> {
          if (ending) {
            end();
          } else {
            producer.run();
          }
        });
  }

  /** Gives up the answer, and all that it holds. */
  void drop() {
    over = true;
    large = null;
    producer = () -> {};
    takeGathered().release();
    if (heartbeat != null) {
      heartbeat.cancel(false);
    }
  }

  private void guarded(Runnable task) {
    try {
      if (!over) {
        task.run();
      }
    } catch (RuntimeException | Error e) {
      context.pipeline().fireExceptionCaught(e);
    }
  }

  private ByteBuf buffer() {
    if (gathered == null) {
      gathered = context.alloc().ioBuffer(FIRST_BUFFER);
    }
    return gathered;
  }

  private ByteBuf takeGathered() {
    ByteBuf taken = gathered == null ? Unpooled.EMPTY_BUFFER : gathered;
    gathered = null;
    return taken;
  }
}
