package io.herdless.internal.cluster;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.herdless.internal.ring.RingHash;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** Everything that decides who owns a key. Nodes with equal plans agree on every owner. */
public record RingPlan(List<String> peers, String hash, int replicas) {
  private static final int MAX_URLS_SHOWN = 10;

  /** Stands for the plan in each request. */
  long digest() {
    String text = hash + "\n" + replicas + "\n" + String.join("\n", peers);
    return RingHash.XXH3.function().applyAsLong(text.getBytes(UTF_8));
  }

  /** Says how another node's plan differs from this one, or nothing if it does not. */
  List<String> differences(RingPlan other) {
    List<String> differences = new ArrayList<>();
    if (!hash.equals(other.hash)) {
      differences.add("its ring.hash is " + other.hash + ", not " + hash);
    }
    if (replicas != other.replicas) {
      differences.add("its ring.replicas is " + other.replicas + ", not " + replicas);
    }
    List<String> extra = other.peersNotIn(this);
    if (!extra.isEmpty()) {
      differences.add("it also lists " + show(extra));
    }
    List<String> lacking = peersNotIn(other);
    if (!lacking.isEmpty()) {
      differences.add("it does not list " + show(lacking));
    }
    return differences;
  }

  List<String> peersNotIn(RingPlan other) {
    Set<String> theirs = new HashSet<>(other.peers);
    return peers.stream().filter(url -> !theirs.contains(url)).toList();
  }

  /** Lists URLs for a log line. */
  public static String show(List<String> urls) {
    return urls.size() <= MAX_URLS_SHOWN
        ? String.join(", ", urls)
        : String.join(", ", urls.subList(0, MAX_URLS_SHOWN))
            + " and "
            + (urls.size() - MAX_URLS_SHOWN)
            + " more";
  }
}
