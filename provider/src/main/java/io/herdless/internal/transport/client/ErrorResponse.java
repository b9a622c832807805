package io.herdless.internal.transport.client;

import io.herdless.internal.Text;
import java.io.IOException;
import java.util.regex.Pattern;
import okhttp3.Response;

/**
 * An answer that is not the one asked for. It may come from a proxy on the way. A node's own are
 * known by their words, which no release changes.
 */
public record ErrorResponse(int status, String text) {
  private static final int LONGEST_QUOTE = 300;
  private static final Pattern NODES_WORDS =
      Pattern.compile(
          "(?s)400 (it (needs|found) |the request is malformed).*|401 the fleet's secret is required|403 a trusted client certificate is required|404 no such route|409 .*|413 it takes requests .*|429 the owner is overloaded.*");

  public static ErrorResponse of(Response head, BodyReader body) throws IOException {
    return new ErrorResponse(head.code(), body.readText());
  }

  public boolean isFromNode() {
    return NODES_WORDS.matcher(status + " " + text).matches();
  }

  /** As a clause about the peer. */
  public String explain() {
    return switch (isFromNode() ? status : 0) {
      case 0 ->
          "something other than a Herdless node, such as a proxy, answered "
              + status
              + ": "
              + Text.abbreviate(
                  text.replaceAll("<[^<>]*>", " ").replaceAll("\\s+", " ").strip(), LONGEST_QUOTE);
      case 401 -> "it refused this node's secret, so check herdless.secret on both";
      case 403 -> "it refused this node's certificate, so check herdless.tls.trust-store there";
      case 404 -> "it has no such route, so check herdless.protocol and herdless.base-path on both";
      default -> "it answered " + status + ": " + text;
    };
  }
}
