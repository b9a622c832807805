package io.herdless.internal.store;

/** The bytes that the heap stores spend on an entry besides its key and value. */
final class HeapOverhead {
  /** HotSpot sets this property when references take 4 bytes: not with ZGC or a 32 GiB heap. */
  private static final boolean SMALL_REFERENCES =
      System.getProperty("java.vm.compressedOopsMode") != null;

  static final int REFERENCE = SMALL_REFERENCES ? 4 : 8;

  /** A hash map's node, and its share of a table that is half full on average. */
  private static final int MAP_ENTRY = SMALL_REFERENCES ? 32 + 8 : 48 + 16;

  /** With Caffeine's node and its share of the frequency sketch. */
  static final int CAFFEINE = MAP_ENTRY + (SMALL_REFERENCES ? 40 : 64) + 16;

  /** With a link in the recency list. */
  static final int LRU = MAP_ENTRY + (SMALL_REFERENCES ? 40 : 56);

  private HeapOverhead() {}
}
