package io.herdless.internal.discovery;

import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.joining;

import io.herdless.internal.discovery.DnsQueries.Target;
import io.netty.handler.codec.dns.DnsRecordType;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Looks a name up for a whole answer or none. A general resolver needs only some address that
 * works, so it hides a failed AAAA query behind a good A one, and settles for a truncated answer.
 * Here part of an answer would shrink the ring. Not for concurrent use.
 */
final class DnsClient {
  private static final int ROUNDS = 3;

  /** Asked for each search, since the system's configuration can change. */
  interface ConfigSource {
    ResolverConfig read() throws IOException;
  }

  private final ConfigSource configSource;
  private final Duration timeout;

  /** Stays on a server that answers, so that a dead one costs one wait and not one a query. */
  private int turn;

  private @Nullable String lastFound;

  DnsClient(ConfigSource configSource, Duration timeout) {
    this.configSource = configSource;
    this.timeout = timeout;
  }

  /**
   * Returns the records of the first name on the search list that has any of these types. A name
   * that fails is passed over, unless it is known to be the fleet's: the next might be another
   * fleet's.
   */
  List<Target> search(String name, List<DnsRecordType> types) throws IOException {
    ResolverConfig config = configSource.read();
    long deadline = System.nanoTime() + timeout.toNanos();
    List<String> candidates = config.candidates(name);
    IOException firstFault = null;
    try (DnsQueries queries = new DnsQueries(timeout)) {
      for (int i = 0; i < candidates.size(); i++) {
        String candidate = candidates.get(i);
        long now = System.nanoTime();
        long share =
            i == candidates.size() - 1 || candidate.equals(lastFound)
                ? deadline
                : now + (deadline - now) / 2;
        List<Target> targets = new ArrayList<>();
        try {
          for (DnsRecordType type : types) {
            targets.addAll(ask(queries, config.servers(), candidate, type, share));
          }
        } catch (IOException e) {
          if (!targets.isEmpty()
              || candidate.equals(lastFound)
              || Thread.currentThread().isInterrupted()) {
            throw e;
          }
          firstFault = requireNonNullElse(firstFault, e);
        }
        if (!targets.isEmpty()) {
          lastFound = candidate;
          return targets;
        }
      }
    }
    throw firstFault != null
        ? firstFault
        : new IOException(
            "there is no %s record for %s"
                .formatted(
                    types.stream().map(DnsRecordType::name).collect(joining(" or ")),
                    String.join(" or ", candidates)));
  }

  private List<Target> ask(
      DnsQueries queries,
      List<InetSocketAddress> servers,
      String name,
      DnsRecordType type,
      long deadline)
      throws IOException {
    Set<String> faults = new LinkedHashSet<>();
    int tries = ROUNDS * servers.size();
    for (int i = 0; i < tries && (i == 0 || deadline - System.nanoTime() > 0); i++) {
      InetSocketAddress server = servers.get(Math.floorMod(turn, servers.size()));
      long now = System.nanoTime();
      try {
        return queries.ask(server, name, type, now + (deadline - now) / (tries - i));
      } catch (IOException e) {
        if (Thread.currentThread().isInterrupted()) {
          throw e;
        }
        faults.add(server.getHostString() + " port " + server.getPort() + ": " + e.getMessage());
        turn++;
      }
    }
    throw new IOException(
        "no usable answer to the %s query for %s (%s)"
            .formatted(type.name(), name, String.join("; ", faults)));
  }
}
