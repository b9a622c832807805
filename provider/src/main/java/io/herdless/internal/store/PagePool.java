package io.herdless.internal.store;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayDeque;
import java.util.concurrent.TimeUnit;
import javax.cache.CacheException;
import org.jspecify.annotations.Nullable;

/**
 * A shard's memory, cut into equal pages. The ring and the index draw on the same pages, so the
 * split between them follows the size of the entries. For one thread at a time.
 */
final class PagePool {
  private static final int MIN_PAGE_BYTES = 16;
  private static final int MIN_PAGES = 1024;
  private static final int PAGES_PER_SMALL_CHUNK = 16;

  /** A freed block of this size goes back to the system; glibc may keep a smaller one for reuse. */
  private static final int LARGE_CHUNK_BYTES = 32 << 20;

  private static final int BYTES_IN_SMALL_CHUNKS = 8 << 20;

  private final int pageBytes;
  private final int pages;
  private final Shortage shortage;
  private final DirectMemory memory = DirectMemory.open();
  private final ArrayDeque<ByteBuffer> free = new ArrayDeque<>();
  private int allocatedPages;

  PagePool(int maxBytes, Shortage shortage) {
    this.pageBytes = Math.max(MIN_PAGE_BYTES, Integer.highestOneBit(maxBytes / MIN_PAGES));
    this.pages = maxBytes / pageBytes;
    this.shortage = shortage;
  }

  /** A power of two. */
  int pageBytes() {
    return pageBytes;
  }

  int pages() {
    return pages;
  }

  /**
   * Allocates until so many pages are free, or until all pages exist. Only this step can run out of
   * memory, so a writer takes it before it changes anything.
   */
  void reserve(int freePages) {
    while (free.size() < freePages && allocatedPages < pages) {
      int count = nextChunkPages();
      ByteBuffer chunk = shortage.allocate(memory, count * pageBytes);
      for (int i = 0; i < count; i++) {
        free.addLast(chunk.slice(i * pageBytes, pageBytes).order(ByteOrder.nativeOrder()));
        allocatedPages++;
      }
    }
  }

  /** A pool starts with small chunks, and a large pool then divides the rest into large ones. */
  private int nextChunkPages() {
    int left = pages - allocatedPages;
    boolean isLargePool = pages * pageBytes >= 4 * LARGE_CHUNK_BYTES;
    return isLargePool && allocatedPages * pageBytes >= BYTES_IN_SMALL_CHUNKS
        ? left / (left / (LARGE_CHUNK_BYTES / pageBytes))
        : Math.min(PAGES_PER_SMALL_CHUNK, left);
  }

  /** Takes a reserved page. It is zeroed only if it was never given back. */
  ByteBuffer take() {
    return free.removeFirst();
  }

  void giveBack(ByteBuffer page) {
    free.addFirst(page);
  }

  void close() {
    free.clear();
    memory.free();
  }

  /**
   * Remembers, for all shards of a store, that direct memory ran out. Before it refuses, the JDK
   * runs a full collection and sleeps for half a second, which must not happen on every add.
   */
  static final class Shortage {
    private static final long RETRY_NANOS = TimeUnit.MINUTES.toNanos(1);

    private record Refusal(OutOfMemoryError cause, long nanoTime) {}

    private volatile @Nullable Refusal last;

    private ByteBuffer allocate(DirectMemory memory, int bytes) {
      Refusal refusal = last;
      if (refusal == null || System.nanoTime() - refusal.nanoTime() > RETRY_NANOS) {
        try {
          return memory.allocate(bytes);
        } catch (OutOfMemoryError e) {
          refusal = new Refusal(e, System.nanoTime());
          last = refusal;
        }
      }
      throw new CacheException(
          "An offheap store ran out of direct memory ("
              + refusal.cause().getMessage()
              + "). Raise -XX:MaxDirectMemorySize above the sum of all offheap caches' max-bytes,"
              + " or lower max-bytes",
          refusal.cause());
    }
  }
}
