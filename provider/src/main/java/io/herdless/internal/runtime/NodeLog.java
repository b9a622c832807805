package io.herdless.internal.runtime;

import io.herdless.internal.Text;
import java.lang.System.Logger;
import java.lang.System.Logger.Level;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/**
 * One node's log. Every message is made one line of bounded length, since most hold text from users
 * or peers. The last few problems are kept for the status page.
 */
public final class NodeLog {
  private static final Duration QUIET_PERIOD = Duration.ofSeconds(30);
  private static final int MAX_MESSAGE_LENGTH = 4096;
  private static final int MAX_TOPICS = 1024;
  private static final int PROBLEMS_KEPT = 10;

  /** Something that went wrong, when it last did, and how often. */
  public record Problem(Instant time, String message, long count) {}

  private static final class Topic {
    long quietUntil = System.nanoTime();
    long suppressed;
  }

  private final Logger logger;
  private final Map<String, Topic> topics = new LinkedHashMap<>(16, 0.75f, true);
  private final Set<String> told = ConcurrentHashMap.newKeySet();
  private final Map<String, Problem> problems = new LinkedHashMap<>();

  public NodeLog() {
    this(System.getLogger("io.herdless"));
  }

  public NodeLog(Logger logger) {
    this.logger = logger;
  }

  public void info(String message) {
    logger.log(Level.INFO, line(message));
  }

  public void warn(String message) {
    remember(message);
    logger.log(Level.WARNING, line(message));
  }

  /** Warns of something that can happen on every request: once in a while for each topic. */
  public void warnSparingly(String topic, String message) {
    remember(topic, message);
    long suppressed;
    synchronized (this) {
      Topic state = topics.computeIfAbsent(topic, unused -> new Topic());
      if (topics.size() > MAX_TOPICS) {
        topics.remove(topics.keySet().iterator().next());
      }
      long now = System.nanoTime();
      if (now - state.quietUntil < 0) {
        state.suppressed++;
        return;
      }
      suppressed = state.suppressed;
      state.suppressed = 0;
      state.quietUntil = now + QUIET_PERIOD.toNanos();
    }
    logger.log(
        Level.WARNING,
        line(
            suppressed == 0
                ? message
                : message + " (" + suppressed + " more since the last such line)"));
  }

  /** Warns of something that stays true until a restart. The status page counts each time. */
  public void warnOnce(String topic, String message) {
    remember(topic, message);
    if (told.size() < MAX_TOPICS && told.add(topic)) {
      logger.log(Level.WARNING, line(message));
    }
  }

  /** Keeps a problem without logging it, because a caller is told. */
  public void remember(String message) {
    remember(line(message), message);
  }

  /** As above. It takes the place of the last one of its topic, and counts on from there. */
  public void remember(String topic, String message) {
    String line = line(message);
    synchronized (this) {
      Problem last = problems.remove(topic);
      problems.put(topic, new Problem(Instant.now(), line, last == null ? 1 : last.count + 1));
      if (problems.size() > PROBLEMS_KEPT) {
        problems.remove(problems.keySet().iterator().next());
      }
    }
  }

  /** The last few problems, newest first. */
  public synchronized List<Problem> problems() {
    List<Problem> all = new ArrayList<>(problems.values());
    Collections.reverse(all);
    return all;
  }

  private static String line(String message) {
    return Text.oneLine(Text.abbreviate(message, MAX_MESSAGE_LENGTH));
  }
}
