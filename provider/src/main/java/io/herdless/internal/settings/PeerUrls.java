package io.herdless.internal.settings;

import java.net.InetSocketAddress;
import java.util.Collection;
import java.util.List;
import java.util.Locale;

/** Checks peers' URLs, and gives each the spelling that the ring hashes. */
public final class PeerUrls {
  private PeerUrls() {}

  /**
   * Returns the URL as the ring hashes it: in canonical form for the native protocol, and as
   * written, less a trailing slash, for groupcache's.
   *
   * @throws IllegalArgumentException if it is not {@code http(s)://host[:port]}
   */
  public static String normalize(String url, Protocol protocol) {
    String written = trim(url);
    InetSocketAddress address = address(url);
    return protocol == Protocol.GROUPCACHE
        ? written
        : of(scheme(written), address.getHostString(), address.getPort());
  }

  /**
   * Returns the distinct normalized URLs, in their order.
   *
   * @throws IllegalArgumentException if one is not {@code http(s)://host[:port]}
   */
  public static List<String> normalize(Collection<String> urls, Protocol protocol) {
    return urls.stream().map(url -> normalize(url, protocol)).distinct().toList();
  }

  /** Returns the canonical URL of a host name or an address. */
  public static String of(String scheme, String host, int port) {
    String canonical = Hosts.canonical(host);
    return scheme
        + "://"
        + (canonical.contains(":") ? "[" + canonical + "]" : canonical)
        + ":"
        + port;
  }

  /** Returns a URL's scheme in lower case, or nothing if it has none. */
  public static String scheme(String url) {
    return url.substring(0, Math.max(0, url.indexOf("://"))).toLowerCase(Locale.ROOT);
  }

  /**
   * Returns a URL's host and port, unresolved. Unlike {@link java.net.URI}, it takes a host name
   * with an underscore.
   *
   * @throws IllegalArgumentException if it is not {@code http(s)://host[:port]}
   */
  public static InetSocketAddress address(String url) {
    try {
      return parse(trim(url));
    } catch (IllegalArgumentException e) {
      // A query may carry a token.
      String shown = url.contains("@") ? url : url.replaceFirst("(?s)\\?.+", "?...");
      throw new IllegalArgumentException(
          Pasted.quote(shown) + " is not a peer's URL: " + e.getMessage(), e);
    }
  }

  /**
   * Checks that a peer's URL has the scheme of this node's.
   *
   * @throws IllegalArgumentException if it has not
   */
  public static void checkScheme(String peer, String self) {
    if (!scheme(peer).equals(scheme(self))) {
      throw Values.fault(
          peer, "differs in scheme from self, " + self + "; a fleet is all http or all https");
    }
  }

  private static String trim(String url) {
    String stripped = Pasted.strip(url);
    return stripped.endsWith("/") && !stripped.endsWith("//")
        ? stripped.substring(0, stripped.length() - 1)
        : stripped;
  }

  private static InetSocketAddress parse(String url) {
    String scheme = scheme(url);
    require(scheme.matches("https?"), "it must start with http:// or https://");
    String authority = url.substring(scheme.length() + "://".length());
    require(!authority.contains("@"), "it must have no user or password; see herdless.secret");
    require(!authority.matches("(?s).*[?#].*"), "it must have no query or fragment");
    require(!authority.contains("/"), "it must have no path; see herdless.base-path");
    require(
        authority.startsWith("[") || authority.indexOf(':') == authority.lastIndexOf(':'),
        "an IPv6 address goes in brackets, as in http://[::1]:7001");
    InetSocketAddress address = Hosts.address(authority, scheme.equals("https") ? 443 : 80);
    require(
        !Hosts.isWildcard(address.getHostString()),
        "no peer can reach a wildcard address; give a real one, and the wildcard in herdless.bind");
    return address;
  }

  private static void require(boolean condition, String fault) {
    if (!condition) {
      throw new IllegalArgumentException(fault);
    }
  }
}
