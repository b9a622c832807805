package io.herdless.internal.status;

import static java.util.stream.Collectors.joining;

import io.herdless.internal.Text;
import java.util.stream.Stream;

/**
 * A piece of markup. It is made from a literal template, into which anything but other markup goes
 * escaped. So no name, key or error text can become part of the page's structure.
 */
final class Html {
  static final Html NONE = new Html("");

  private final String markup;

  private Html(String markup) {
    this.markup = markup;
  }

  /** Fills each {@code {}} of a template, whose attributes must be quoted, with the next part. */
  static Html of(String template, Object... parts) {
    StringBuilder markup = new StringBuilder();
    int from = 0;
    for (Object part : parts) {
      int hole = template.indexOf("{}", from);
      markup.append(template, from, hole);
      markup.append(
          part instanceof Html html ? html.markup : escape(Text.oneLine(part.toString())));
      from = hole + 2;
    }
    return new Html(markup.append(template, from, template.length()).toString());
  }

  /** Text whose invisible characters are kept rather than spelled out, for a form to send back. */
  static Html verbatim(String text) {
    return new Html(escape(text));
  }

  static Html join(Stream<Html> pieces) {
    return new Html(pieces.map(piece -> piece.markup).collect(joining("\n")));
  }

  @Override
  public String toString() {
    return markup;
  }

  private static String escape(String text) {
    return text.replace("&", "&amp;")
        .replace("<", "&lt;")
        .replace(">", "&gt;")
        .replace("\"", "&quot;")
        .replace("'", "&#39;");
  }
}
