package io.herdless.internal.transport;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.security.MessageDigest;
import java.util.Arrays;
import java.util.Base64;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The fleet's shared secrets: the first is sent, and any is accepted. They can change at any time.
 */
public final class Keyring {
  private static final String BEARER = "Bearer ";
  private static final String BASIC = "Basic ";

  private volatile List<byte[]> accepted = List.of();
  private volatile @Nullable String header;

  public Keyring(List<String> secrets) {
    replace(secrets);
  }

  public void replace(List<String> secrets) {
    accepted = secrets.stream().map(secret -> secret.getBytes(ISO_8859_1)).toList();
    header = secrets.isEmpty() ? null : BEARER + secrets.get(0);
  }

  public boolean isEmpty() {
    return accepted.isEmpty();
  }

  /** The value of the Authorization header to send, if any. */
  public @Nullable String header() {
    return header;
  }

  /** Checks an Authorization header, in time that depends only on the header's own length. */
  public boolean admits(@Nullable String authorization) {
    List<byte[]> secrets = accepted;
    if (secrets.isEmpty()) {
      return true;
    }
    byte[] offered = authorization == null ? new byte[0] : secretIn(authorization);
    boolean matched = false;
    for (byte[] secret : secrets) {
      matched |= MessageDigest.isEqual(offered, secret);
    }
    return matched;
  }

  /** A browser gives the secret as the password of any user. */
  private static byte[] secretIn(String authorization) {
    if (authorization.regionMatches(true, 0, BEARER, 0, BEARER.length())) {
      return authorization.substring(BEARER.length()).getBytes(ISO_8859_1);
    }
    if (authorization.regionMatches(true, 0, BASIC, 0, BASIC.length())) {
      try {
        byte[] pair = Base64.getDecoder().decode(authorization.substring(BASIC.length()));
        int colon = new String(pair, ISO_8859_1).indexOf(':');
        return colon < 0 ? new byte[0] : Arrays.copyOfRange(pair, colon + 1, pair.length);
      } catch (IllegalArgumentException notBase64) {
        return new byte[0];
      }
    }
    return new byte[0];
  }
}
