package io.herdless.internal.load;

import io.herdless.internal.Text;
import io.herdless.internal.codec.KeyFormat;
import io.herdless.internal.peer.Limits;
import io.herdless.internal.peer.Outcome.Failed;
import io.herdless.internal.peer.Peer;
import java.util.HexFormat;
import javax.cache.CacheException;
import javax.cache.integration.CacheLoaderException;
import org.jspecify.annotations.Nullable;

/** One key of a {@link Request}: where it is being asked for, and in the end its value. */
public final class Lookup<K, V> {
  private static final int MAX_KEY_TEXT = 100;

  final K key;
  final Object id;
  final byte[] bytes;
  final Walk walk = new Walk();

  /** The question that is open for it, unless its caller has brought a function. */
  volatile Fetches.@Nullable Fetch fetch;

  /** What hears of that question's answer. */
  @Nullable Batch<K, V> batch;

  /** Whether a {@link BulkRequest} has its answer, and goes on only for other keys. */
  volatile boolean isSettled;

  /** Whether some node held the key, so that the caller waited for no load. */
  boolean hit;

  boolean exists;
  @Nullable V value;

  private final String cache;

  Lookup(String cache, K key, Object id, byte[] bytes) {
    this.cache = cache;
    this.key = key;
    this.id = id;
    this.bytes = bytes;
  }

  public K key() {
    return key;
  }

  public @Nullable V value() {
    return value;
  }

  /** Whether the key has a value, which {@link Mode#CONTAINS} does not fetch. */
  public boolean exists() {
    return exists;
  }

  boolean isWaiting() {
    Fetches.Fetch open = fetch;
    return open == null ? !isSettled : !open.isAnswered();
  }

  void checkLength(Limits limits) {
    if (bytes.length > limits.maxKeyBytes()) {
      throw error(limits.keyTooLong(bytes.length), null);
    }
  }

  /** Whether the application has changed the key's object since the get began. */
  boolean hasChanged(KeyFormat<K> keys) {
    try {
      return !keys.id(key).equals(id);
    } catch (RuntimeException e) {
      return true;
    }
  }

  CacheException circularError() {
    return error(
        "its loader asked for it, directly or through other keys, and would wait for itself", null);
  }

  CacheException interruptedError(InterruptedException cause) {
    return error("the calling thread was interrupted", cause);
  }

  CacheException error(String reason, @Nullable Throwable cause) {
    return new CacheException(
        "Cache '" + cache + "' cannot get key " + keyText() + ": " + reason, cause);
  }

  /** Each waiter gets an exception of its own, with its own stack trace. */
  CacheException error(Failed failure, @Nullable Peer owner) {
    if (!failure.isTheLoaders()) {
      return error(
          failure.message() + (owner == null ? "" : " (asked of " + owner.url() + ")"),
          failure.cause());
    }
    return new CacheLoaderException(
        "The loader of cache '"
            + cache
            + "' failed for key "
            + keyText()
            + (owner == null ? "" : " on " + owner.url())
            + ": "
            + failure.describe(),
        failure.cause());
  }

  private String keyText() {
    String text =
        key instanceof byte[]
            ? HexFormat.of().formatHex(bytes, 0, Math.min(bytes.length, MAX_KEY_TEXT))
            : String.valueOf(key);
    return "'" + Text.oneLine(Text.abbreviate(text, MAX_KEY_TEXT)) + "'";
  }
}
