package io.herdless.launch;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;

/** Free loopback ports, from below the range that outgoing connections take theirs from. */
public final class Ports {
  /** Above the ports of the TCK's own servers. */
  private static final int LOWEST = 11_000;

  private static final int COUNT = 10_500;

  /** Two JVMs of tests that run side by side take different halves. */
  private static final int FIRST = LOWEST + COUNT * (Integer.getInteger("test.fork", 0) % 2);

  private static final AtomicInteger NEXT =
      new AtomicInteger(ThreadLocalRandom.current().nextInt(COUNT));

  private Ports() {}

  public static int free() {
    for (int tries = 0; tries < COUNT; tries++) {
      int port = FIRST + NEXT.getAndIncrement() % COUNT;
      try (ServerSocket socket = new ServerSocket(port, 1, InetAddress.getLoopbackAddress())) {
        return socket.getLocalPort();
      } catch (IOException inUse) {
        // The next one may be free.
      }
    }
    throw new IllegalStateException("No loopback port is free");
  }

  public static String freeUrl() {
    return "http://127.0.0.1:" + free();
  }

  public static List<String> freeUrls(int count) {
    return Stream.generate(Ports::freeUrl).limit(count).toList();
  }
}
