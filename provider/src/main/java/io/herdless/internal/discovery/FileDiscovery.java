package io.herdless.internal.discovery;

import io.herdless.Discovery;
import io.herdless.internal.settings.Pasted;
import io.herdless.internal.settings.PeerUrls;
import io.herdless.internal.settings.Protocol;
import io.herdless.internal.settings.TextFile;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;

/**
 * The peers in a file.
 *
 * <p>The file is opened by its path and compared by its content, so a swapped symbolic link or an
 * unchanged time stamp hides no change. A half-written file often parses well, so a changed one
 * must hold still before it counts, and for longer if it drops a member, which is what a cut does.
 * A cut that stays is caught only where it falls inside a known member's URL.
 */
final class FileDiscovery implements Discovery {
  static final Duration STILL_TO_ADD = Duration.ofMillis(100);
  static final Duration STILL_TO_DROP = Duration.ofSeconds(1);

  /** The wait between two reads. */
  interface Pause {
    void sleep(long millis) throws IOException, InterruptedException;
  }

  private record Listing(String text, List<String> asWritten, List<String> urls) {}

  private final Path path;
  private final String self;
  private final Protocol protocol;
  private final Duration timeout;
  private final Pause pause;

  private Listing accepted = new Listing("", List.of(), List.of());

  FileDiscovery(Path path, String self, Protocol protocol, Duration timeout, Pause pause) {
    this.path = path;
    this.self = self;
    this.protocol = protocol;
    this.timeout = timeout;
    this.pause = pause;
  }

  @Override
  public List<String> peers() throws IOException {
    long deadline = System.nanoTime() + timeout.toNanos();
    String text = TextFile.read(path);
    while (accepted.urls().isEmpty() || !text.equals(accepted.text())) {
      Listing changed = parse(text);
      boolean drops = !Set.copyOf(changed.urls()).containsAll(accepted.urls());
      text = readAfter(drops ? STILL_TO_DROP : STILL_TO_ADD);
      if (text.equals(changed.text())) {
        checkNotCut(changed);
        accepted = changed;
      } else if (System.nanoTime() - deadline >= 0) {
        throw new IOException("it keeps changing; write a new file and rename it into place");
      }
    }
    return accepted.urls();
  }

  private String readAfter(Duration wait) throws IOException {
    try {
      pause.sleep(wait.toMillis());
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException("interrupted");
    }
    return TextFile.read(path);
  }

  private Listing parse(String text) throws IOException {
    List<String> asWritten = new ArrayList<>();
    List<String> urls = new ArrayList<>();
    List<String> lines = text.lines().toList();
    for (int i = 0; i < lines.size(); i++) {
      for (String item : Pasted.items(lines.get(i).split("#", 2)[0])) {
        try {
          String url = PeerUrls.normalize(item, protocol);
          PeerUrls.checkScheme(url, self);
          asWritten.add(item);
          urls.add(url);
        } catch (IllegalArgumentException e) {
          throw new IOException("on line " + (i + 1) + ", " + e.getMessage(), e);
        }
      }
    }
    if (urls.isEmpty()) {
      throw new IOException("it lists no peer");
    }
    return new Listing(text, asWritten, urls.stream().distinct().toList());
  }

  private void checkNotCut(Listing changed) throws IOException {
    String last = changed.asWritten().get(changed.asWritten().size() - 1);
    if (!changed.text().endsWith(last)
        || accepted.urls().contains(PeerUrls.normalize(last, protocol))) {
      return;
    }
    for (String known : accepted.asWritten()) {
      if (known.startsWith(last) && !changed.urls().contains(PeerUrls.normalize(known, protocol))) {
        throw new IOException(
            "it ends in %s, which looks like %s cut short; if it is whole, end it with a line break"
                .formatted(Pasted.quote(last), Pasted.quote(known)));
      }
    }
  }
}
