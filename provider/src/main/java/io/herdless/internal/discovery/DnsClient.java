package io.herdless.internal.discovery;

import static java.util.concurrent.TimeUnit.NANOSECONDS;
import static java.util.stream.Collectors.joining;

import io.herdless.internal.discovery.DnsQuery.RecordType;
import io.herdless.internal.discovery.DnsQuery.Target;
import java.io.EOFException;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.PortUnreachableException;
import java.net.Socket;
import java.net.SocketTimeoutException;
import java.nio.ByteBuffer;
import java.nio.channels.DatagramChannel;
import java.nio.channels.SocketChannel;
import java.security.SecureRandom;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/**
 * A stub resolver that gives a whole answer or none, and caches nothing.
 *
 * <p>A general resolver needs only some address that works, so it settles for part of an answer.
 * {@link InetAddress} caches, and hides a failed AAAA query behind a good A one; JNDI hands over a
 * truncated answer when its retry over TCP fails. Here part of an answer would shrink the ring.
 *
 * <p>Sockets come from channels, so that an interrupt ends a wait. Not for concurrent use.
 */
final class DnsClient {
  private static final int ROUNDS = 3;
  private static final int LARGEST_MESSAGE = 65_535;

  /** Asked for each search, since the system's configuration can change. */
  interface ConfigSource {
    ResolverConfig read() throws IOException;
  }

  private final ConfigSource configSource;
  private final Duration timeout;
  private final SecureRandom ids = new SecureRandom();

  /** Stays on a server that answers, so that a dead one costs one wait and not one a query. */
  private int turn;

  DnsClient(ConfigSource configSource, Duration timeout) {
    this.configSource = configSource;
    this.timeout = timeout;
  }

  /** Returns the records of the first name on the search list that has any of these types. */
  List<Target> search(String name, List<RecordType> types) throws IOException {
    ResolverConfig config = configSource.read();
    long deadline = System.nanoTime() + timeout.toNanos();
    List<String> candidates = config.candidates(name);
    for (String candidate : candidates) {
      List<Target> targets = new ArrayList<>();
      for (RecordType type : types) {
        targets.addAll(ask(config.servers(), candidate, type, deadline));
      }
      if (!targets.isEmpty()) {
        return targets;
      }
    }
    throw new IOException(
        "there is no %s record for %s"
            .formatted(
                types.stream().map(RecordType::name).collect(joining(" or ")),
                String.join(" or ", candidates)));
  }

  private List<Target> ask(
      List<InetSocketAddress> servers, String name, RecordType type, long deadline)
      throws IOException {
    Set<String> faults = new LinkedHashSet<>();
    int tries = ROUNDS * servers.size();
    for (int i = 0; i < tries && (i == 0 || deadline - System.nanoTime() > 0); i++) {
      InetSocketAddress server = servers.get(Math.floorMod(turn, servers.size()));
      long now = System.nanoTime();
      try {
        DnsQuery query = new DnsQuery(ids.nextInt(1 << 16), name, type);
        return ask(server, query, now + (deadline - now) / (tries - i), deadline);
      } catch (IOException e) {
        if (Thread.currentThread().isInterrupted()) {
          throw new InterruptedIOException("interrupted");
        }
        faults.add(server.getHostString() + " port " + server.getPort() + ": " + describe(e));
        turn++;
      }
    }
    throw new IOException(
        "no usable answer to the %s query for %s (%s)"
            .formatted(type, name, String.join("; ", faults)));
  }

  private static List<Target> ask(
      InetSocketAddress server, DnsQuery query, long udpDeadline, long deadline)
      throws IOException {
    InetSocketAddress address =
        new InetSocketAddress(InetAddress.getByName(server.getHostString()), server.getPort());
    byte[] answer = overUdp(address, query, udpDeadline);
    if (DnsQuery.isTruncated(answer)) {
      try {
        answer = overTcp(address, query, deadline);
      } catch (IOException e) {
        throw new IOException(
            "the answer is truncated over UDP, and TCP failed: " + describe(e), e);
      }
    }
    return query.decode(answer);
  }

  private static byte[] overUdp(InetSocketAddress server, DnsQuery query, long deadline)
      throws IOException {
    try (DatagramChannel channel = DatagramChannel.open()) {
      channel.connect(server).write(ByteBuffer.wrap(query.encode()));
      DatagramSocket socket = channel.socket();
      byte[] buffer = new byte[LARGEST_MESSAGE];
      while (true) {
        DatagramPacket packet = new DatagramPacket(buffer, buffer.length);
        socket.setSoTimeout(millisUntil(deadline));
        socket.receive(packet);
        byte[] message = Arrays.copyOf(buffer, packet.getLength());
        if (query.isAnsweredBy(message)) {
          return message;
        }
      }
    }
  }

  private static byte[] overTcp(InetSocketAddress server, DnsQuery query, long deadline)
      throws IOException {
    try (SocketChannel channel = SocketChannel.open()) {
      Socket socket = channel.socket();
      socket.connect(server, millisUntil(deadline));
      byte[] question = query.encode();
      channel.write(
          ByteBuffer.allocate(2 + question.length)
              .putChar((char) question.length)
              .put(question)
              .flip());
      return read(socket, ByteBuffer.wrap(read(socket, 2, deadline)).getChar(), deadline);
    }
  }

  private static byte[] read(Socket socket, int length, long deadline) throws IOException {
    byte[] bytes = new byte[length];
    int filled = 0;
    while (filled < length) {
      socket.setSoTimeout(millisUntil(deadline));
      int count = socket.getInputStream().read(bytes, filled, length - filled);
      if (count < 0) {
        throw new EOFException("the server hung up");
      }
      filled += count;
    }
    return bytes;
  }

  private static int millisUntil(long deadline) throws SocketTimeoutException {
    long nanos = deadline - System.nanoTime();
    if (nanos <= 0) {
      throw new SocketTimeoutException();
    }
    return (int) Math.min(NANOSECONDS.toMillis(nanos) + 1, Integer.MAX_VALUE);
  }

  private static String describe(IOException fault) {
    if (fault instanceof SocketTimeoutException) {
      return "no answer in time";
    } else if (fault instanceof PortUnreachableException) {
      return "nothing listens there";
    }
    return fault.getMessage() == null ? fault.toString() : fault.getMessage();
  }
}
