package io.herdless.internal.codec;

/** The work that decoding one input may cause, in proportion to its length. */
public final class Budget {
  private static final int MAX_MAP_KEY_DEPTH = 4;

  private long allocation;
  private long hashing;
  private int mapKeyDepth;

  public Budget(int inputLength) {
    this.allocation = (1L << 18) + 8L * inputLength;
    this.hashing = (1L << 22) + 512L * inputLength;
  }

  /** For an attempt that may be given up. */
  public Budget copy() {
    Budget copy = new Budget(0);
    copy.lowerTo(this);
    copy.mapKeyDepth = mapKeyDepth;
    return copy;
  }

  /** Takes over what a {@link #copy} has left. */
  public void lowerTo(Budget copy) {
    allocation = copy.allocation;
    hashing = copy.hashing;
  }

  public void allocate(long bytes) {
    allocation -= bytes;
    if (allocation < 0) {
      throw new Unconvertible("its arrays are too long for the number of its bytes");
    }
  }

  public void hash(long objects) {
    hashing -= objects;
    if (hashing < 0) {
      throw new Unconvertible("it has too many references to the same collections");
    }
  }

  public long hashingLeft() {
    return hashing;
  }

  /** Comparing two maps can look each key up twice, so maps as keys of maps double the cost. */
  public void enterMapKey() {
    if (++mapKeyDepth > MAX_MAP_KEY_DEPTH) {
      throw new Unconvertible("its maps are keys of maps more than " + MAX_MAP_KEY_DEPTH + " deep");
    }
  }

  public void leaveMapKey() {
    mapKeyDepth--;
  }
}
