package io.herdless.process;

import static java.nio.charset.StandardCharsets.US_ASCII;

import com.google.protobuf.ByteString;
import io.herdless.internal.codec.format.Formats;
import io.herdless.internal.codec.types.AllowList;
import io.herdless.internal.proto.CacheRef;
import io.herdless.internal.proto.KeysRequest;
import io.herdless.internal.proto.Mode;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.Socket;
import java.net.URI;
import java.util.Collections;
import java.util.List;

/** A request for keys on a plain socket, whose pace and size the test chooses. */
final class RawRequest implements AutoCloseable {
  private static final int PATIENCE_MILLIS = 60_000;

  private final Socket socket;

  /** Sends the head, with a header that says how the body is framed. */
  RawRequest(String url, String framing) throws IOException {
    URI node = URI.create(url);
    socket = new Socket(node.getHost(), node.getPort());
    socket.setSoTimeout(PATIENCE_MILLIS);
    send(
        String.join(
                "\r\n",
                "POST /_herdless/v1/get HTTP/1.1",
                "Host: " + node.getAuthority(),
                "Connection: close",
                "Content-Type: application/x-protobuf",
                framing,
                "\r\n")
            .getBytes(US_ASCII));
  }

  /** Asks for one key many times over, and reads nothing yet. */
  static RawRequest repeating(String url, String key, int times) throws IOException {
    Formats formats =
        new Formats(
            Application.CACHE, RawRequest.class.getClassLoader(), AllowList.strict(List.of()));
    String format =
        formats.keys(String.class, null).name()
            + " -> "
            + formats.values(byte[].class, null, true).name();
    byte[] body =
        KeysRequest.newBuilder()
            .setCache(CacheRef.newBuilder().setName(Application.CACHE).setFormat(format))
            .setMode(Mode.MODE_LOAD)
            .addAllKeys(Collections.nCopies(times, ByteString.copyFromUtf8(key)))
            .build()
            .toByteArray();
    RawRequest request = new RawRequest(url, "Content-Length: " + body.length);
    request.send(body);
    return request;
  }

  void send(byte[] bytes) throws IOException {
    socket.getOutputStream().write(bytes);
  }

  void sendChunk(byte[] bytes) throws IOException {
    send((Integer.toHexString(bytes.length) + "\r\n").getBytes(US_ASCII));
    send(bytes);
    send("\r\n".getBytes(US_ASCII));
  }

  int readStatus() throws IOException {
    InputStream in = socket.getInputStream();
    in.skipNBytes("HTTP/1.1 ".length());
    return Integer.parseInt(new String(in.readNBytes(3), US_ASCII));
  }

  /** Reads the rest of the answer, and returns its length. */
  long drain() throws IOException {
    return socket.getInputStream().transferTo(OutputStream.nullOutputStream());
  }

  @Override
  public void close() throws IOException {
    socket.close();
  }
}
