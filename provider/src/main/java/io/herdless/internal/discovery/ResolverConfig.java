package io.herdless.internal.discovery;

import static java.util.Objects.requireNonNullElse;

import io.herdless.internal.settings.Pasted;
import io.herdless.internal.settings.TextFile;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Properties;
import javax.naming.Context;
import javax.naming.NamingException;
import javax.naming.directory.InitialDirContext;

/**
 * Whom to ask, and for which names, as resolv.conf has it.
 *
 * @param ndots the dots that a name needs to be tried by itself before the search list
 */
record ResolverConfig(List<InetSocketAddress> servers, List<String> search, int ndots) {
  private static final Path RESOLV_CONF = Path.of("/etc/resolv.conf");
  private static final int DNS_PORT = 53;
  private static final int LONGEST_NAME = 253;

  /** Reads the system's configuration. Servers that are given replace its own. */
  static ResolverConfig ofSystem(List<InetSocketAddress> given) throws IOException {
    return parse(Files.isReadable(RESOLV_CONF) ? TextFile.read(RESOLV_CONF) : "", given);
  }

  static ResolverConfig parse(String text, List<InetSocketAddress> given) throws IOException {
    List<InetSocketAddress> servers = new ArrayList<>();
    List<String> search = List.of();
    int ndots = 1;
    for (String line : text.lines().toList()) {
      List<String> words = Pasted.items(line.split("[#;]", 2)[0]);
      if (words.size() < 2) {
        continue;
      }
      List<String> values = words.subList(1, words.size());
      switch (words.get(0)) {
        case "nameserver" ->
            servers.add(InetSocketAddress.createUnresolved(words.get(1), DNS_PORT));
        case "search", "domain" -> search = values;
        case "options" -> {
          for (String option : values) {
            if (option.matches("ndots:\\d{1,2}")) {
              ndots = Integer.parseInt(option.substring("ndots:".length()));
            }
          }
        }
        default -> {}
      }
    }
    return new ResolverConfig(
        !given.isEmpty() ? given : servers.isEmpty() ? platformServers() : servers, search, ndots);
  }

  /**
   * Those that the JDK finds, as in Windows' settings, or else this machine. This sends nothing.
   */
  private static List<InetSocketAddress> platformServers() throws IOException {
    Properties environment = new Properties();
    environment.put(Context.INITIAL_CONTEXT_FACTORY, "com.sun.jndi.dns.DnsContextFactory");
    environment.put(Context.PROVIDER_URL, "dns:");
    try {
      Context context = new InitialDirContext(environment);
      List<String> urls =
          Pasted.items(String.valueOf(context.getEnvironment().get(Context.PROVIDER_URL)));
      context.close();
      return urls.stream()
          .map(
              url ->
                  InetSocketAddress.createUnresolved(
                      requireNonNullElse(URI.create(url).getHost(), "localhost"), DNS_PORT))
          .toList();
    } catch (NamingException | IllegalArgumentException e) {
      throw new IOException("this system names no DNS server; set herdless.dns-servers", e);
    }
  }

  /** Returns the full names to try, in order and with no final dot. */
  List<String> candidates(String name) {
    if (name.endsWith(".")) {
      return List.of(withoutFinalDot(name));
    }
    List<String> candidates = new ArrayList<>();
    for (String domain : search) {
      String candidate = name + "." + withoutFinalDot(domain);
      if (!candidate.endsWith(".") && candidate.length() <= LONGEST_NAME) {
        candidates.add(candidate);
      }
    }
    long dots = name.chars().filter(c -> c == '.').count();
    candidates.add(dots >= ndots ? 0 : candidates.size(), name);
    return candidates;
  }

  private static String withoutFinalDot(String name) {
    return name.endsWith(".") ? name.substring(0, name.length() - 1) : name;
  }
}
