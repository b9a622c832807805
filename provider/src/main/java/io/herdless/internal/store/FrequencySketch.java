package io.herdless.internal.store;

/**
 * Estimates how often each key was used lately, as TinyLFU does: a count-min sketch of 4-bit
 * counters, all halved now and then. Threads count without a lock, since a lost or late update only
 * blurs an estimate.
 */
final class FrequencySketch {
  private static final int MAX_COUNT = 15;
  private static final int USES_PER_ENTRY = 5;
  private static final long[] MULTIPLIERS = {
    0x9e3779b97f4a7c15L, 0xbf58476d1ce4e5b9L, 0x94d049bb133111ebL, 0xd6e8feb86659fd93L
  };

  private final PagedBytes table;
  private final int bytes;
  private int uses;

  /** Takes reserved pages, which must be new and so zeroed. */
  FrequencySketch(PagePool pool, int pages) {
    this.table = new PagedBytes(pool);
    this.bytes = pages * pool.pageBytes();
    table.growTo(bytes);
  }

  /**
   * Tells whether a held entry is worth more than a newcomer. One that was used only once never is,
   * so that a newcomer can stay long enough to be read again.
   */
  boolean prefers(int heldHash, int newHash) {
    return frequency(heldHash) >= Math.max(2, frequency(newHash));
  }

  private int frequency(int hash) {
    int least = MAX_COUNT;
    for (long multiplier : MULTIPLIERS) {
      int counter = counter(hash, multiplier);
      least = Math.min(least, (table.getByte(counter / 2) >> shift(counter)) & MAX_COUNT);
    }
    return least;
  }

  /** Raises only the key's lowest counters: the others already count other keys too. */
  void countUse(int hash) {
    int least = frequency(hash);
    if (least == MAX_COUNT) {
      return;
    }
    for (long multiplier : MULTIPLIERS) {
      int counter = counter(hash, multiplier);
      int pair = table.getByte(counter / 2);
      if (((pair >> shift(counter)) & MAX_COUNT) == least) {
        table.putByte(counter / 2, pair + (1 << shift(counter)));
      }
    }
    uses++;
  }

  /**
   * Halves every count after a few uses for each entry held: sooner if the counters would fill up,
   * and later if the halving would cost more than the counting did.
   */
  void ageIfDue(int entries) {
    if (uses >= Math.max(bytes / 256, Math.min(USES_PER_ENTRY * entries, 2 * bytes))) {
      for (int address = 0; address < bytes; address += Integer.BYTES) {
        table.putInt(address, (table.getInt(address) >>> 1) & 0x77777777);
      }
      uses = 0;
    }
  }

  private int counter(int hash, long multiplier) {
    return (int) ((((hash * multiplier) >>> 32) * (2L * bytes)) >>> 32);
  }

  private static int shift(int counter) {
    return (counter & 1) * 4;
  }
}
