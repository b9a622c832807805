package io.herdless.internal.stats;

import io.herdless.internal.Text;
import io.herdless.internal.codec.KeyFormat;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * What one cache is doing just now, for the status page.
 *
 * @param sampledGets the recent gets, of which each hot key has its amount
 * @param running the oldest loads, each with its milliseconds
 */
public record Activity(
    Latencies loadTimes,
    Latencies fetchTimes,
    long sampledGets,
    List<Keyed> hotKeys,
    List<Keyed> running) {
  private static final int KEYS_SHOWN = 10;
  private static final int LONGEST_KEY_TEXT = 100;

  /** A key as text, which is empty unless keys may be shown. */
  public record Keyed(String key, long amount) {}

  /**
   * May run the application's code, to write its keys.
   *
   * @param hotKeys null unless keys may be shown
   * @param running the milliseconds of each load, by its key's id
   */
  public static Activity of(
      Counters counters, @Nullable HotKeys hotKeys, Map<Object, Long> running, KeyFormat<?> keys) {
    HotKeys.Tally hot = hotKeys == null ? new HotKeys.Tally(0, Map.of()) : hotKeys.tally();
    Function<Object, String> text = id -> hotKeys == null ? "" : text(id, keys);
    return new Activity(
        counters.loadTimes,
        counters.fetchTimes,
        hot.gets(),
        largest(hot.byId(), text),
        largest(running, text));
  }

  private static List<Keyed> largest(Map<Object, Long> byId, Function<Object, String> text) {
    return byId.entrySet().stream()
        .sorted(Map.Entry.<Object, Long>comparingByValue().reversed())
        .limit(KEYS_SHOWN)
        .map(entry -> new Keyed(text.apply(entry.getKey()), entry.getValue()))
        .toList();
  }

  private static String text(Object id, KeyFormat<?> keys) {
    String text;
    try {
      Object key = keys.key(id);
      text = key instanceof byte[] bytes ? HexFormat.of().formatHex(bytes) : String.valueOf(key);
    } catch (RuntimeException | StackOverflowError e) {
      text = id.toString();
    }
    return Text.oneLine(Text.abbreviate(text, LONGEST_KEY_TEXT));
  }
}
