package io.herdless.internal.discovery;

import static java.util.concurrent.TimeUnit.NANOSECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.channel.AddressedEnvelope;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.nio.NioDatagramChannel;
import io.netty.channel.socket.nio.NioSocketChannel;
import io.netty.handler.codec.dns.AbstractDnsOptPseudoRrRecord;
import io.netty.handler.codec.dns.DefaultDnsQuestion;
import io.netty.handler.codec.dns.DefaultDnsRecordDecoder;
import io.netty.handler.codec.dns.DnsRawRecord;
import io.netty.handler.codec.dns.DnsRecord;
import io.netty.handler.codec.dns.DnsRecordType;
import io.netty.handler.codec.dns.DnsResponse;
import io.netty.handler.codec.dns.DnsResponseCode;
import io.netty.handler.codec.dns.DnsSection;
import io.netty.resolver.dns.DnsNameResolver;
import io.netty.resolver.dns.DnsNameResolverBuilder;
import io.netty.resolver.dns.SingletonDnsServerAddressStreamProvider;
import io.netty.util.concurrent.DefaultThreadFactory;
import io.netty.util.concurrent.Future;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.OptionalInt;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeoutException;

/**
 * Single questions to single servers, through Netty's resolver, with none of its caches. It lasts
 * one lookup.
 */
final class DnsQueries implements AutoCloseable {
  private static final int LARGEST_DATAGRAM = 4096;

  /** An address, or a service's host and port. */
  record Target(String host, OptionalInt port) {}

  private final EventLoopGroup loop =
      new MultiThreadIoEventLoopGroup(
          1, new DefaultThreadFactory("herdless-discovery-dns", true), NioIoHandler.newFactory());
  private final Duration timeout;

  DnsQueries(Duration timeout) {
    this.timeout = timeout;
  }

  /** Returns every record of the type, which is none only if the server says so. */
  List<Target> ask(InetSocketAddress named, String name, DnsRecordType type, long deadline)
      throws IOException {
    InetSocketAddress server =
        new InetSocketAddress(InetAddress.getByName(named.getHostString()), named.getPort());
    try (DnsNameResolver resolver =
        new DnsNameResolverBuilder(loop.next())
            .datagramChannelFactory(NioDatagramChannel::new)
            .socketChannelFactory(NioSocketChannel::new)
            .nameServerProvider(new SingletonDnsServerAddressStreamProvider(server))
            .maxPayloadSize(LARGEST_DATAGRAM)
            .optResourceEnabled(false)
            .queryTimeoutMillis(2 * timeout.toMillis())
            .build()) {
      DefaultDnsQuestion question = new DefaultDnsQuestion(name + ".", type);
      DnsResponse answer =
          await(
              resolver.query(
                  server, question, List.of(new AbstractDnsOptPseudoRrRecord(LARGEST_DATAGRAM) {})),
              deadline);
      if (answer.code().equals(DnsResponseCode.FORMERR)) {
        // A server from before EDNS0.
        answer.release();
        answer = await(resolver.query(server, question), deadline);
      }
      try {
        return targets(answer, type);
      } finally {
        answer.release();
      }
    } catch (RuntimeException e) {
      throw new IOException(e.toString(), e);
    }
  }

  @Override
  public void close() {
    loop.shutdownGracefully(0, 1, SECONDS).awaitUninterruptibly(1, SECONDS);
  }

  private static DnsResponse await(
      Future<AddressedEnvelope<DnsResponse, InetSocketAddress>> query, long deadline)
      throws IOException {
    try {
      return query.get(Math.max(1, deadline - System.nanoTime()), NANOSECONDS).content();
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException("interrupted");
    } catch (TimeoutException e) {
      throw new IOException("no answer in time, or none over TCP after a truncated one", e);
    } catch (ExecutionException e) {
      throw new IOException(String.valueOf(e.getCause()), e);
    }
  }

  private static List<Target> targets(DnsResponse answer, DnsRecordType type) throws IOException {
    if (answer.isTruncated()) {
      throw new IOException("the answer is truncated over UDP, and TCP failed");
    } else if (!answer.code().equals(DnsResponseCode.NOERROR)
        && !answer.code().equals(DnsResponseCode.NXDOMAIN)) {
      throw new IOException("it answered " + answer.code().toString().toUpperCase(Locale.ROOT));
    }
    List<Target> targets = new ArrayList<>();
    for (int i = 0; i < answer.count(DnsSection.ANSWER); i++) {
      DnsRecord record = answer.recordAt(DnsSection.ANSWER, i);
      if (record.type().equals(type) && record instanceof DnsRawRecord raw) {
        targets.add(
            type.equals(DnsRecordType.SRV)
                ? service(raw.content())
                : new Target(
                    InetAddress.getByAddress(ByteBufUtil.getBytes(raw.content())).getHostAddress(),
                    OptionalInt.empty()));
      }
    }
    // An SRV record with the root as its target says that there is no such service.
    targets.removeIf(target -> target.host.isEmpty());
    if (targets.isEmpty()
        && answer.code().equals(DnsResponseCode.NOERROR)
        && !answer.isAuthoritativeAnswer()
        && !answer.isRecursionAvailable()) {
      throw new IOException("it neither has the name nor looks names up");
    }
    return targets;
  }

  private static Target service(ByteBuf data) {
    int port = data.skipBytes(2 * Short.BYTES).readUnsignedShort();
    return new Target(
        DefaultDnsRecordDecoder.decodeName(data).replaceFirst("\\.$", ""), OptionalInt.of(port));
  }
}
