package io.herdless.internal.transport;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.Base64;
import java.util.List;

/** The fuzz target for credentials. */
public final class KeyringFuzzing {
  private static final String SECRET = "s3cr3t";

  private KeyringFuzzing() {}

  /** Only a header that holds the secret is admitted. */
  public static void credentials(byte[] input) {
    String header = new String(input, ISO_8859_1);
    if (new Keyring(List.of(SECRET)).admits(header) && !header.endsWith(" " + SECRET)) {
      assertThat(
              new String(
                  Base64.getDecoder().decode(header.substring("Basic ".length())), ISO_8859_1))
          .endsWith(":" + SECRET);
    }
  }
}
