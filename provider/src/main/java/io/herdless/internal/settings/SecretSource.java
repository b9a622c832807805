package io.herdless.internal.settings;

import java.io.IOException;
import java.util.List;

/** Where the fleet's secrets come from. No string or error made from one shows a secret. */
public interface SecretSource {
  /**
   * Returns the secrets as they are now, the one to send first, or none if none is configured. Each
   * is printable ASCII.
   *
   * @throws IOException if the secret file is missing, empty or malformed
   */
  List<String> read() throws IOException;
}
