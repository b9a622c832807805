package io.herdless.internal.node;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.PrivateKey;
import java.security.PublicKey;
import java.security.cert.Certificate;
import java.security.cert.CertificateFactory;
import java.security.spec.PKCS8EncodedKeySpec;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Base64;
import java.util.List;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * Reads certificates and keys in PEM. The JDK parses them; this only takes off the armour. No error
 * shows content.
 */
final class Pem {
  private static final Pattern BLOCK =
      Pattern.compile("(?s)-----BEGIN ([A-Z0-9 ]+)-----(.*?)-----END \\1-----");
  private static final int INTEGER = 0x02;
  private static final int OCTETS = 0x04;
  private static final int SEQUENCE = 0x30;
  private static final int LONG_LENGTH = 0x80;

  private Pem() {}

  static List<Certificate> certificates(String text) throws GeneralSecurityException {
    List<Certificate> all = new ArrayList<>();
    for (MatchResult block : blocks(text, "CERTIFICATE")) {
      all.add(
          CertificateFactory.getInstance("X.509")
              .generateCertificate(new ByteArrayInputStream(bytes(block))));
    }
    return all;
  }

  /**
   * Takes PKCS #8, and the older PKCS #1 and SEC 1, which lack only the algorithm that the public
   * key names.
   */
  static PrivateKey privateKey(String text, PublicKey of) throws GeneralSecurityException {
    MatchResult block = blocks(text, "PRIVATE KEY").get(0);
    if (block.group().contains("ENCRYPTED")) {
      throw new GeneralSecurityException(
          "the key is encrypted; decrypt it with openssl pkey, or use herdless.tls.key-store");
    }
    byte[] pkcs8 =
        block.group(1).equals("PRIVATE KEY")
            ? bytes(block)
            : der(
                SEQUENCE,
                der(INTEGER, new byte[1]),
                firstMember(of.getEncoded()),
                der(OCTETS, bytes(block)));
    try {
      return KeyFactory.getInstance(of.getAlgorithm())
          .generatePrivate(new PKCS8EncodedKeySpec(pkcs8));
    } catch (GeneralSecurityException e) {
      throw new GeneralSecurityException(
          "it is no " + of.getAlgorithm() + " key, as the certificate's is", e);
    }
  }

  private static List<MatchResult> blocks(String text, String kind)
      throws GeneralSecurityException {
    List<MatchResult> all = BLOCK.matcher(text).results().toList();
    if (all.size() != text.split("-----BEGIN", -1).length - 1) {
      throw new GeneralSecurityException("it is cut short");
    }
    List<MatchResult> wanted = all.stream().filter(block -> block.group(1).endsWith(kind)).toList();
    if (wanted.isEmpty()) {
      throw new GeneralSecurityException("it has no " + kind + " in PEM");
    }
    return wanted;
  }

  private static byte[] bytes(MatchResult block) throws GeneralSecurityException {
    try {
      return Base64.getMimeDecoder().decode(block.group(2));
    } catch (IllegalArgumentException e) {
      throw new GeneralSecurityException("its " + block.group(1) + " is not Base64", e);
    }
  }

  /** Of a public key's encoding, whose first member is short. */
  private static byte[] firstMember(byte[] sequence) {
    int start = 2 + (sequence[1] < 0 ? sequence[1] & (LONG_LENGTH - 1) : 0);
    return Arrays.copyOfRange(sequence, start, start + 2 + sequence[start + 1]);
  }

  private static byte[] der(int tag, byte[]... parts) {
    int length = Stream.of(parts).mapToInt(part -> part.length).sum();
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    out.write(tag);
    if (length >= LONG_LENGTH) {
      int bytes = (Integer.SIZE - Integer.numberOfLeadingZeros(length) + 7) / 8;
      out.write(LONG_LENGTH | bytes);
      for (int i = bytes - 1; i > 0; i--) {
        out.write(length >>> (8 * i));
      }
    }
    out.write(length);
    Stream.of(parts).forEach(out::writeBytes);
    return out.toByteArray();
  }
}
