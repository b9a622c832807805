package io.herdless.internal.codec.serial;

import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;

/** The first byte of a {@link StandIn}'s body. A kind keeps its meaning for good. */
final class Kind {
  /** The number of an earlier stand-in. */
  static final int REFERENCE = 0;

  /** A class, and a value for each of its fields. */
  static final int FIELDS = 1;

  /** An object as Java serializes it, and a value for each field that that drops. */
  static final int SUPPLEMENT = 2;

  /** A class, and a value for each of its components. */
  static final int RECORD = 3;

  /** The ordinal of a {@link Recipe}, a count, and the parts. */
  static final int RECIPE = 4;

  // A count, and the members. A map's alternate key and value.
  static final int SIMPLE_KEY = 5;
  static final int LIST = 6;
  static final int HASH_SET = 7;
  static final int LINKED_SET = 8;
  static final int HASH_MAP = 9;
  static final int LINKED_MAP = 10;

  private Kind() {}

  /** The kind for a hashed set or map of exactly this class, or -1. */
  static int ofHashed(Class<?> type) {
    if (type == HashSet.class || type == HashMap.class) {
      return type == HashSet.class ? HASH_SET : HASH_MAP;
    }
    return type == LinkedHashSet.class ? LINKED_SET : type == LinkedHashMap.class ? LINKED_MAP : -1;
  }
}
