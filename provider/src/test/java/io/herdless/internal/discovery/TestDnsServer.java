package io.herdless.internal.discovery;

import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.BindException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import org.xbill.DNS.CNAMERecord;
import org.xbill.DNS.DClass;
import org.xbill.DNS.Flags;
import org.xbill.DNS.Message;
import org.xbill.DNS.Name;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Record;
import org.xbill.DNS.Section;
import org.xbill.DNS.Type;

/** A DNS server on a free loopback port, over UDP and TCP. It forwards nothing. */
public final class TestDnsServer implements AutoCloseable {
  private static final String HOST = "127.0.0.1";
  private static final int LARGEST_DATAGRAM = 512;
  private static final long TIME_TO_LIVE = 3600;

  /** How the server treats queries of one type. */
  public enum Fault {
    NONE,
    SERVFAIL,
    SILENCE,
    /** Ignores one query, as if the packet were lost. */
    SILENCE_ONCE,
    /** Hangs up on a query over TCP. */
    NO_TCP,
    /** Leaves out all but three records and does not say so, as Consul does. */
    THREE_WITHOUT_EDNS
  }

  private final Map<Name, List<Record>> zone = new ConcurrentHashMap<>();
  private final Map<Integer, Fault> faults = new ConcurrentHashMap<>();
  private final List<String> queries = new CopyOnWriteArrayList<>();
  private final Set<Name> failing = ConcurrentHashMap.newKeySet();
  private final DatagramSocket udp;
  private final ServerSocket tcp;

  private TestDnsServer(DatagramSocket udp, ServerSocket tcp) {
    this.udp = udp;
    this.tcp = tcp;
  }

  /** Starts a server that knows no name. */
  public static TestDnsServer start() throws IOException {
    InetAddress loopback = InetAddress.getAllByName(HOST)[0];
    for (int tries = 1; ; tries++) {
      ServerSocket tcp = new ServerSocket(0, 50, loopback);
      try {
        var server = new TestDnsServer(new DatagramSocket(tcp.getLocalPort(), loopback), tcp);
        server.serve(server::answerDatagram);
        server.serve(server::answerConnection);
        return server;
      } catch (BindException takenForUdp) {
        tcp.close();
        if (tries == 20) {
          throw takenForUdp;
        }
      }
    }
  }

  /** Returns the server's address, unresolved. */
  public InetSocketAddress address() {
    return InetSocketAddress.createUnresolved(HOST, tcp.getLocalPort());
  }

  /** Returns the value for {@code herdless.dns-servers}. */
  public String hostAndPort() {
    return HOST + ":" + tcp.getLocalPort();
  }

  /** Replaces a name's records with these IPv4 and IPv6 addresses. With none, removes the name. */
  public void setAddresses(String name, String... addresses) {
    set(
        name,
        Arrays.stream(addresses)
            .map(a -> record(name, a.contains(":") ? Type.AAAA : Type.A, a))
            .toList());
  }

  /** Replaces a name's records with an SRV record for each {@code host:port}. */
  public void setServices(String name, String... targets) {
    List<Record> records = new ArrayList<>();
    for (String target : targets) {
      String[] parts = target.split(":", 2);
      records.add(record(name, Type.SRV, records.size() + " 10 " + parts[1] + " " + parts[0]));
    }
    set(name, records);
  }

  /** Makes a name an alias of another. */
  public void setAlias(String name, String target) {
    set(name, List.of(record(name, Type.CNAME, target)));
  }

  /** Sets how queries of a type, such as {@code AAAA}, are treated from now on. */
  public void setFault(String type, Fault fault) {
    faults.put(Type.value(type), fault);
  }

  /** Answers every query for a name with SERVFAIL. */
  public void fail(String name) {
    failing.add(absolute(name));
  }

  /** Returns the queries so far, each like {@code udp A shop.test.}. */
  public List<String> queries() {
    return List.copyOf(queries);
  }

  @Override
  public void close() throws IOException {
    udp.close();
    tcp.close();
  }

  private void set(String name, List<Record> records) {
    zone.compute(absolute(name), (key, old) -> records.isEmpty() ? null : records);
  }

  private static Name absolute(String name) {
    return Name.fromConstantString(name.endsWith(".") ? name : name + ".");
  }

  private static Record record(String name, int type, String data) {
    try {
      return Record.fromString(absolute(name), type, DClass.IN, TIME_TO_LIVE, data, Name.root);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private interface Exchange {
    void run() throws IOException;
  }

  private void serve(Exchange exchange) {
    Runnable loop =
        () -> {
          while (!udp.isClosed()) {
            try {
              exchange.run();
            } catch (IOException closedOrAbandoned) {
              // The client sees no answer, which is all that a test needs.
            }
          }
        };
    Thread thread = new Thread(loop, "test-dns");
    thread.setDaemon(true);
    thread.start();
  }

  private void answerDatagram() throws IOException {
    DatagramPacket packet = new DatagramPacket(new byte[LARGEST_DATAGRAM], LARGEST_DATAGRAM);
    udp.receive(packet);
    Message query = new Message(Arrays.copyOf(packet.getData(), packet.getLength()));
    Fault fault = note("udp", query);
    if (fault == Fault.SILENCE_ONCE) {
      faults.remove(query.getQuestion().getType());
    } else if (fault != Fault.SILENCE) {
      Message answer = answer(query, fault);
      while (fault == Fault.THREE_WITHOUT_EDNS
          && query.getOPT() == null
          && answer.getSection(Section.ANSWER).size() > 3) {
        answer.removeRecord(answer.getSection(Section.ANSWER).get(0), Section.ANSWER);
      }
      byte[] wire = truncate(answer);
      udp.send(new DatagramPacket(wire, wire.length, packet.getSocketAddress()));
    }
  }

  private void answerConnection() throws IOException {
    try (Socket socket = tcp.accept()) {
      socket.setSoTimeout(5_000);
      DataInputStream in = new DataInputStream(socket.getInputStream());
      Message query = new Message(in.readNBytes(in.readUnsignedShort()));
      Fault fault = note("tcp", query);
      if (fault != Fault.NO_TCP) {
        byte[] wire = answer(query, fault).toWire();
        DataOutputStream out = new DataOutputStream(socket.getOutputStream());
        out.writeShort(wire.length);
        out.write(wire);
      }
    }
  }

  /** Keeps the records that fit, so that a client that ignores the flag gets a short list. */
  private static byte[] truncate(Message answer) {
    while (answer.toWire().length > LARGEST_DATAGRAM) {
      answer.removeRecord(answer.getSection(Section.ANSWER).get(0), Section.ANSWER);
      answer.getHeader().setFlag(Flags.TC);
    }
    return answer.toWire();
  }

  private Fault note(String transport, Message query) {
    Record question = query.getQuestion();
    queries.add(transport + " " + Type.string(question.getType()) + " " + question.getName());
    return failing.contains(question.getName())
        ? Fault.SERVFAIL
        : faults.getOrDefault(question.getType(), Fault.NONE);
  }

  private Message answer(Message query, Fault fault) {
    Record question = query.getQuestion();
    Message answer = new Message(query.getHeader().getID());
    answer.getHeader().setFlag(Flags.QR);
    answer.getHeader().setFlag(Flags.AA);
    answer.addRecord(question, Section.QUESTION);
    List<Record> records = zone.get(question.getName());
    if (records != null && records.get(0) instanceof CNAMERecord alias) {
      answer.addRecord(alias, Section.ANSWER);
      records = zone.get(alias.getTarget());
    }
    if (fault == Fault.SERVFAIL) {
      answer.getHeader().setRcode(Rcode.SERVFAIL);
    } else if (records == null) {
      answer.getHeader().setRcode(Rcode.NXDOMAIN);
    } else {
      records.stream()
          .filter(record -> record.getType() == question.getType())
          .forEach(record -> answer.addRecord(record, Section.ANSWER));
    }
    return answer;
  }
}
