package io.herdless.testing;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.net.SocketException;
import java.net.URI;

/** Sends a node exactly the bytes that a test chooses. */
public final class RawHttp {
  private RawHttp() {}

  public static Socket connect(String url) throws IOException {
    Socket socket = new Socket(InetAddress.getLoopbackAddress(), URI.create(url).getPort());
    socket.setSoTimeout(60_000);
    return socket;
  }

  /** Returns all that the node sends until it closes the connection. */
  public static String exchange(String url, String request) throws IOException {
    try (Socket socket = connect(url)) {
      socket.getOutputStream().write(request.getBytes(ISO_8859_1));
      return readUntilClosed(socket);
    }
  }

  public static String readUntilClosed(Socket socket) throws IOException {
    ByteArrayOutputStream received = new ByteArrayOutputStream();
    try {
      socket.getInputStream().transferTo(received);
    } catch (SocketException reset) {
      // A reset is a close too.
    }
    return received.toString(ISO_8859_1);
  }

  public static String get(String route, String... headers) {
    return head("GET", route, headers);
  }

  public static String post(String route, byte[] body, String... headers) {
    String head = head("POST", route, headers);
    return head.substring(0, head.length() - 2)
        + "Content-Type: application/x-protobuf\r\nContent-Length: "
        + body.length
        + "\r\n\r\n"
        + new String(body, ISO_8859_1);
  }

  private static String head(String method, String route, String... headers) {
    StringBuilder head =
        new StringBuilder(
            method + " /_herdless/" + route + " HTTP/1.1\r\nHost: node\r\nConnection: close\r\n");
    for (String header : headers) {
      head.append(header).append("\r\n");
    }
    return head.append("\r\n").toString();
  }
}
