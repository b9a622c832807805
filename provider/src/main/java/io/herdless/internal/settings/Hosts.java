package io.herdless.internal.settings;

import static java.util.stream.Collectors.joining;

import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Locale;
import java.util.regex.Pattern;

/** Checks hosts and ports, and gives each host one spelling. Looks nothing up. */
final class Hosts {
  private static final int LONGEST_NAME = 253;
  private static final Pattern LABEL = Pattern.compile("[a-z0-9_-]{1,63}");
  private static final String OCTET = "(25[0-5]|2[0-4]\\d|1\\d\\d|[1-9]?\\d)";
  private static final Pattern IPV4 = Pattern.compile(OCTET + "(\\." + OCTET + "){3}");

  private Hosts() {}

  /** Parses {@code host[:port]} into an unresolved address, whose host has no brackets. */
  static InetSocketAddress address(String text, int defaultPort) {
    int colon = text.lastIndexOf(':');
    boolean hasPort =
        colon >= 0 && (text.startsWith("[") ? !text.endsWith("]") : colon == text.indexOf(':'));
    return InetSocketAddress.createUnresolved(
        canonical(hasPort ? text.substring(0, colon) : text),
        hasPort ? port(text.substring(colon + 1)) : defaultPort);
  }

  static int port(String text) {
    int port = text.matches("\\d{1,5}") ? Integer.parseInt(text) : 0;
    if (port < 1 || port > 65_535) {
      throw new IllegalArgumentException("the port must be from 1 to 65535");
    }
    return port;
  }

  /** Returns a name in lower-case ASCII with no final dot, or an address as RFC 5952 writes it. */
  static String canonical(String host) {
    if (host.isEmpty()) {
      throw new IllegalArgumentException("the host is missing");
    } else if (host.startsWith("[") && host.endsWith("]")) {
      return ipv6(host.substring(1, host.length() - 1));
    } else if (host.contains(":")) {
      return ipv6(host);
    }
    String name = host.toLowerCase(Locale.ROOT).replaceFirst("\\.$", "");
    if (name.length() > LONGEST_NAME
        || host.chars().anyMatch(c -> c > '~')
        || !Arrays.stream(name.split("\\.", -1)).allMatch(LABEL.asMatchPredicate())) {
      throw new IllegalArgumentException(
          "a host name is made of ASCII letters, digits, - and _, with single dots between");
    }
    // Resolvers disagree on 127.1 and 010.0.0.1.
    if (name.matches("[\\d.]+") && !IPV4.matcher(name).matches()) {
      throw new IllegalArgumentException(
          "an IPv4 address is four numbers up to 255, with no leading zeros");
    }
    return name;
  }

  static boolean isWildcard(String canonical) {
    return canonical.equals("0.0.0.0") || canonical.equals("::");
  }

  private static String ipv6(String literal) {
    if (literal.contains("%")) {
      throw new IllegalArgumentException("an IPv6 zone means nothing to another host; drop it");
    }
    InetAddress address;
    try {
      if (!literal.contains(":") || !literal.matches("[0-9A-Fa-f:.]{2,45}")) {
        throw new UnknownHostException();
      }
      // The brackets keep the JDK from taking a malformed literal for a name to look up.
      address = InetAddress.getByName("[" + literal + "]");
    } catch (UnknownHostException e) {
      throw new IllegalArgumentException("the IPv6 address is malformed", e);
    }
    byte[] bytes = address.getAddress();
    return bytes.length == 4 ? address.getHostAddress() : compressed(bytes);
  }

  private static String compressed(byte[] address) {
    ByteBuffer buffer = ByteBuffer.wrap(address);
    int[] groups = new int[8];
    int longest = 1;
    int end = 0;
    for (int i = 0, zeros = 0; i < groups.length; i++) {
      groups[i] = buffer.getChar();
      zeros = groups[i] == 0 ? zeros + 1 : 0;
      if (zeros > longest) {
        longest = zeros;
        end = i + 1;
      }
    }
    return end == 0
        ? hex(groups, 0, 8)
        : hex(groups, 0, end - longest) + "::" + hex(groups, end, 8);
  }

  private static String hex(int[] groups, int from, int to) {
    return Arrays.stream(groups, from, to).mapToObj(Integer::toHexString).collect(joining(":"));
  }
}
