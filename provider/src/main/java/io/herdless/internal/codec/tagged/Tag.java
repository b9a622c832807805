package io.herdless.internal.codec.tagged;

/** The tags of the nodes that are not a {@link Leaf}. A tag keeps its meaning for good. */
public final class Tag {
  static final int NULL = 0x00;

  public static final int ENUM = 0x20;
  public static final int RECORD = 0x21;
  public static final int MESSAGE = 0x22;
  static final int ARRAY = 0x23;
  static final int OPTIONAL = 0x24;
  static final int SIMPLE_KEY = 0x25;
  public static final int SERIALIZED = 0x26;

  public static final int OBJECT = 0x27;
  static final int CONSTANT = 0x28;
  static final int METHOD = 0x29;
  static final int LIST = 0x30;
  static final int SET = 0x31;
  static final int MAP = 0x32;
  static final int LINKED_LIST = 0x33;
  static final int IMMUTABLE_LIST = 0x34;
  static final int IMMUTABLE_SET = 0x35;
  static final int IMMUTABLE_MAP = 0x36;
  static final int HASH_SET = 0x37;
  static final int HASH_MAP = 0x38;
  static final int ORDERED_SET = 0x39;
  static final int ORDERED_MAP = 0x3A;

  /** A class is written as one of these, or as {@code FIRST_SEEN_CLASS + n} for the nth named. */
  static final int DECLARED_CLASS = 0;

  public static final int NAMED_CLASS = 1;
  static final int FIRST_SEEN_CLASS = 2;

  private Tag() {}
}
