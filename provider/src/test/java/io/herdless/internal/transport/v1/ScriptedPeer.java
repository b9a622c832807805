package io.herdless.internal.transport.v1;

import static io.herdless.testing.Callers.result;
import static java.nio.charset.StandardCharsets.ISO_8859_1;

import com.google.protobuf.ByteString;
import io.herdless.internal.proto.Frame;
import io.herdless.internal.proto.KeysRequest;
import io.herdless.internal.proto.Kind;
import io.herdless.launch.Ports;
import io.herdless.testing.Callers;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.List;
import java.util.OptionalInt;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * A peer whose every answer a test writes by hand. It ignores probes, and unless told otherwise the
 * request for a line.
 */
final class ScriptedPeer implements AutoCloseable {
  private static final Pattern LENGTH = Pattern.compile("(?i)content-length: (\\d+)");

  /** A request that awaits its answer. On a line it has a number. */
  record Call(String head, KeysRequest request, Socket socket, OptionalInt number) {
    boolean isOnLine() {
      return number.isPresent();
    }

    /** Starts a message on the line. */
    Call numbered() throws IOException {
      new DataOutputStream(socket.getOutputStream()).writeInt(number.orElseThrow());
      return this;
    }

    List<String> keys() {
      return request.getKeysList().stream().map(ByteString::toStringUtf8).toList();
    }

    void write(String text) throws IOException {
      socket.getOutputStream().write(text.getBytes(ISO_8859_1));
    }

    /** Starts an answer that lasts until the connection closes. */
    Call ok() throws IOException {
      write(isOnLine() ? "" : "HTTP/1.1 200 OK\r\nConnection: close\r\n\r\n");
      return this;
    }

    Call frame(Frame.Builder frame) throws IOException {
      frame.build().writeDelimitedTo((isOnLine() ? numbered() : this).socket.getOutputStream());
      return this;
    }

    Call value(int index, String value) throws IOException {
      frame(
              Frame.newBuilder()
                  .setKind(Kind.KIND_VALUE)
                  .setIndex(index)
                  .setValueLength(value.length()))
          .write(value);
      return this;
    }

    void end() throws IOException {
      socket.close();
    }
  }

  private final ServerSocket listener =
      new ServerSocket(Ports.free(), 64, InetAddress.getLoopbackAddress());
  private final BlockingQueue<Call> calls = new LinkedBlockingQueue<>();
  private final List<Socket> sockets = new CopyOnWriteArrayList<>();
  private final Callers threads = new Callers();

  private final AtomicInteger linesLeft;

  ScriptedPeer() throws IOException {
    this(0);
  }

  ScriptedPeer(int lines) throws IOException {
    linesLeft = new AtomicInteger(lines);
    var unused = threads.start(this::accept);
  }

  String url() {
    return "http://127.0.0.1:" + listener.getLocalPort();
  }

  Call next() {
    return result(threads.start(calls::take));
  }

  @Override
  public void close() throws IOException {
    listener.close();
    threads.close();
    for (Socket socket : sockets) {
      socket.close();
    }
  }

  private Void accept() throws IOException {
    while (true) {
      Socket socket = listener.accept();
      sockets.add(socket);
      var unused = threads.start(() -> read(socket));
    }
  }

  private boolean read(Socket socket) throws IOException {
    InputStream in = socket.getInputStream();
    StringBuilder head = new StringBuilder();
    while (head.indexOf("\r\n\r\n") < 0) {
      int next = in.read();
      if (next < 0) {
        return false;
      }
      head.append((char) next);
    }
    Matcher length = LENGTH.matcher(head);
    if (head.indexOf("herdless-arrived") >= 0) {
      socket.close();
    }
    if (head.indexOf(Wire.LINE) >= 0 && linesLeft.getAndDecrement() > 0) {
      readLine(socket);
    }
    return length.find()
        && calls.add(
            new Call(
                head.toString(),
                KeysRequest.parseFrom(in.readNBytes(Integer.parseInt(length.group(1)))),
                socket,
                OptionalInt.empty()));
  }

  private void readLine(Socket socket) throws IOException {
    socket
        .getOutputStream()
        .write(
            "HTTP/1.1 101 OK\r\nConnection: upgrade\r\nUpgrade: herdless-line\r\n\r\n"
                .getBytes(ISO_8859_1));
    DataInputStream in = new DataInputStream(socket.getInputStream());
    while (true) {
      OptionalInt number = OptionalInt.of(in.readInt());
      calls.add(new Call("", KeysRequest.parseFrom(in.readNBytes(in.readInt())), socket, number));
    }
  }
}
