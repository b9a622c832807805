package io.herdless;

import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.function.Function;
import javax.cache.Cache;
import org.jspecify.annotations.Nullable;

/**
 * A Herdless cache, reached with {@code cache.unwrap(HerdlessCache.class)}. Later releases may add
 * methods, so applications do not implement this interface.
 *
 * @param <K> the type of the keys
 * @param <V> the type of the values
 */
public interface HerdlessCache<K, V> extends Cache<K, V> {
  /**
   * Reads a key, and if no node holds it, runs one function for the whole fleet.
   *
   * <p>Of the callers that miss at the same time, one runs its function on its own thread, and the
   * others get that value. The cache needs no {@code CacheLoader}; if it has one, the two share
   * loads.
   *
   * <p>If the function throws, its caller and those waiting on the same node get that very
   * exception, and on each other node one caller runs its own. If its caller dies, is interrupted
   * or outlasts {@code load-timeout}, another's function runs, so a caller may wait for twice that
   * timeout. The first value is kept, however late it is. What a function returns once its thread
   * has been interrupted is for its own caller alone.
   *
   * @param key the key
   * @param function computes the value, or returns null if there is none
   * @return the value, or null if there is none
   */
  @Nullable V get(K key, Function<? super K, ? extends @Nullable V> function);

  /**
   * Reads keys, and loads those that no node holds with one call of a function.
   *
   * <p>Each key is loaded once for the whole fleet, as with {@link #get(Object, Function)}. So the
   * function, which runs on this thread, is given only the keys that no other caller or loader is
   * loading, and is not called if there are none. This call then waits for the rest. It calls the
   * function again if another's load fails, or if a key's owner was slow to answer, but never twice
   * for one key. Calls whose keys overlap do not deadlock.
   *
   * <p>The function may change the set that it is given, but not the keys in it. Its entries are
   * matched to those keys as the cache matches keys, by their bytes, so it may return copies. A key
   * that it leaves out or maps to null has no value. Entries for other keys are ignored.
   *
   * <p>If the function throws or returns null, or changes a key, all the keys that it was given
   * fail. A value that cannot be encoded fails only its own key. This call throws the first failure
   * that it meets among its keys, which may be that of another caller's function on this node. The
   * values that were loaded are kept all the same. What a function returns once its thread has been
   * interrupted is for its own caller alone.
   *
   * @param keys the keys
   * @param function computes the values of the keys that it is given
   * @return the keys that have values, with them
   */
  Map<K, V> getAll(
      Set<? extends K> keys,
      Function<? super Set<K>, ? extends Map<? extends K, ? extends @Nullable V>> function);

  /**
   * As {@link #get(Object)}, without waiting. A hit is complete at once. Otherwise the future is
   * completed on a thread of Herdless's that may be blocked. Cancelling it ends this wait alone.
   *
   * @param key the key
   * @return the value, or null if there is none
   */
  CompletableFuture<@Nullable V> getAsync(K key);

  /**
   * As {@link #get(Object, Function)}, without waiting. The function runs as a loader does, on a
   * thread of Herdless's. Once it has begun it goes on, and its value is kept, even if the future
   * is cancelled or times out.
   *
   * @param key the key
   * @param function computes the value, or returns null if there is none
   * @return the value, or null if there is none
   */
  CompletableFuture<@Nullable V> getAsync(
      K key, Function<? super K, ? extends @Nullable V> function);

  /**
   * As {@link #getAsync(Object, Function)}, for a function that starts a load and returns at once.
   * It is called on a thread of Herdless's, and counts towards {@code max-concurrent-loads} only
   * until it returns. An unfinished stage holds no thread. Any thread may complete the stage, and
   * the value is then encoded and stored on one of Herdless's. So it must not change until the
   * returned future is complete.
   *
   * <p>A stage that fails counts as a function that throws, and a null in place of a stage as one
   * that throws {@link NullPointerException}. A stage that is cancelled cancels its own caller's
   * future alone, and another caller's function runs. Herdless never cancels the stage: its value
   * is kept even if the future is cancelled or times out.
   *
   * @param key the key
   * @param function gives a stage of the value, which completes with null if there is none
   * @return the value, or null if there is none
   */
  CompletableFuture<@Nullable V> composeAsync(
      K key, Function<? super K, ? extends CompletionStage<? extends @Nullable V>> function);

  /**
   * As {@link #getAll(Set)}, without waiting.
   *
   * @param keys the keys
   * @return the keys that have values, with them
   */
  CompletableFuture<Map<K, V>> getAllAsync(Set<? extends K> keys);

  /** {@return this node's counts, which are kept whether or not JCache statistics are enabled} */
  CacheStatistics statistics();

  /**
   * Tells which node owns a key on this node's ring, whether or not that node is up.
   *
   * @param key the key, which is not loaded
   * @return the owner's URL, or nothing on a single node
   */
  Optional<String> ownerOf(K key);
}
