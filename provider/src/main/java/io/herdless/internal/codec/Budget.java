package io.herdless.internal.codec;

/** The work that decoding one input may cause, in proportion to its length. */
final class Budget {
  static final int MAX_DEPTH = 200;
  private static final int MAX_MAP_KEY_DEPTH = 4;

  private long allocation;
  private long hashing;
  private int openReferences = 4;
  private int mapKeyDepth;

  Budget(int inputLength) {
    this.allocation = (1L << 18) + 8L * inputLength;
    this.hashing = (1L << 22) + 512L * inputLength;
  }

  static void checkDepth(long depth) {
    if (depth > MAX_DEPTH) {
      throw new Unconvertible("it is nested more than " + MAX_DEPTH + " deep, or contains itself");
    }
  }

  void allocate(long bytes) {
    allocation -= bytes;
    if (allocation < 0) {
      throw new Unconvertible("its arrays are too long for the number of its bytes");
    }
  }

  void hash(long objects) {
    hashing -= objects;
    if (hashing < 0) {
      throw new Unconvertible("it has too many references to the same collections");
    }
  }

  long hashingLeft() {
    return hashing;
  }

  /** Comparing two maps can look each key up twice, so maps as keys of maps double the cost. */
  void enterMapKey() {
    if (++mapKeyDepth > MAX_MAP_KEY_DEPTH) {
      throw new Unconvertible("its maps are keys of maps more than " + MAX_MAP_KEY_DEPTH + " deep");
    }
  }

  void leaveMapKey() {
    mapKeyDepth--;
  }

  /** Counts a reference to a container from inside it, each of which can double a hash's cost. */
  void referToOpenContainer() {
    if (--openReferences < 0) {
      throw new Unconvertible(
          "it has too many references to collections or arrays from inside them");
    }
  }
}
