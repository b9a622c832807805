package io.herdless.internal.transport.client;

import java.io.IOException;
import java.net.InetAddress;
import java.net.Proxy;
import java.net.Socket;
import javax.net.SocketFactory;

/** Makes sockets that send at once, and that ignore the JVM's SOCKS proxy. */
final class PeerSockets extends SocketFactory {
  @Override
  public Socket createSocket() throws IOException {
    Socket socket = new Socket(Proxy.NO_PROXY);
    socket.setTcpNoDelay(true);
    return socket;
  }

  @Override
  public Socket createSocket(String host, int port) {
    throw connectedByOkHttp();
  }

  @Override
  public Socket createSocket(String host, int port, InetAddress localHost, int localPort) {
    throw connectedByOkHttp();
  }

  @Override
  public Socket createSocket(InetAddress host, int port) {
    throw connectedByOkHttp();
  }

  @Override
  public Socket createSocket(InetAddress host, int port, InetAddress localHost, int localPort) {
    throw connectedByOkHttp();
  }

  private static UnsupportedOperationException connectedByOkHttp() {
    return new UnsupportedOperationException("OkHttp asks only for unconnected sockets");
  }
}
