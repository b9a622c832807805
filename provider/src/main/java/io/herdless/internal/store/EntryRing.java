package io.herdless.internal.store;

import org.jspecify.annotations.Nullable;

/**
 * A shard's entries, end to end in the order of their arrival. An entry is named by its address, a
 * multiple of 4, and is laid out as:
 *
 * <pre>
 * next:4  hash:4  key length:4  value length:4  reads:1  mark:1  key  value  padding:0-3
 * </pre>
 *
 * <p>{@code next} belongs to the {@link HashIndex}, and {@code mark} to the {@link KeyWalk}. A
 * value length of -1 stands for a value with no bytes.
 */
final class EntryRing {
  private static final int NEXT = 0;
  private static final int HASH = 4;
  private static final int KEY_LENGTH = 8;
  private static final int VALUE_LENGTH = 12;
  private static final int READS = 16;
  private static final int MARK = 17;
  private static final int KEY = 18;

  /** The header, and the most padding. */
  static final int OVERHEAD = KEY + 3;

  /** Where the count of reads stops, so that readers of a hot entry write nothing. */
  static final int MAX_READS = 4;

  private final PagedBytes bytes;
  private int head;
  private int tail;

  EntryRing(PagePool pool) {
    this.bytes = new PagedBytes(pool);
  }

  /** The oldest entry of a ring that is not empty. */
  int oldest() {
    return head;
  }

  /** Writes an entry where no reader looks until the index links it. */
  int append(int hash, byte[] key, byte @Nullable [] value) {
    int entry = tail;
    int end = entry + size(key.length + (value == null ? 0 : value.length));
    bytes.growTo(end);
    bytes.putInt(entry + HASH, hash);
    bytes.putInt(entry + KEY_LENGTH, key.length);
    bytes.putInt(entry + VALUE_LENGTH, value == null ? -1 : value.length);
    bytes.putByte(entry + READS, 0);
    bytes.putByte(entry + MARK, 0);
    bytes.write(entry + KEY, key);
    if (value != null) {
      bytes.write(entry + KEY + key.length, value);
    }
    tail = end;
    return entry;
  }

  void dropOldest() {
    head += size(payload(head));
    bytes.dropBefore(head);
  }

  /** Makes the oldest entry the newest, not yet read, and returns its new address. */
  int renewOldest() {
    int entry = tail;
    int size = size(payload(head));
    bytes.rotate(head, entry, size);
    bytes.putByte(entry + READS, 0);
    head += size;
    tail += size;
    return entry;
  }

  private static int size(int payload) {
    return (OVERHEAD + payload) & ~3;
  }

  /** The length of the key and the value together. */
  int payload(int entry) {
    return bytes.getInt(entry + KEY_LENGTH) + Math.max(0, bytes.getInt(entry + VALUE_LENGTH));
  }

  boolean hasKey(int entry, byte[] key) {
    return bytes.getInt(entry + KEY_LENGTH) == key.length && bytes.matches(entry + KEY, key);
  }

  byte[] key(int entry) {
    return bytes.read(entry + KEY, bytes.getInt(entry + KEY_LENGTH));
  }

  byte @Nullable [] value(int entry) {
    int length = bytes.getInt(entry + VALUE_LENGTH);
    return length < 0 ? null : bytes.read(entry + KEY + bytes.getInt(entry + KEY_LENGTH), length);
  }

  int hash(int entry) {
    return bytes.getInt(entry + HASH);
  }

  int next(int entry) {
    return bytes.getInt(entry + NEXT);
  }

  void setNext(int entry, int next) {
    bytes.putInt(entry + NEXT, next);
  }

  int reads(int entry) {
    return bytes.getByte(entry + READS);
  }

  /** Readers race here. The count has a byte to itself, so the worst outcome is a lost read. */
  void countRead(int entry) {
    int reads = reads(entry);
    if (reads < MAX_READS) {
      bytes.putByte(entry + READS, reads + 1);
    }
  }

  int mark(int entry) {
    return bytes.getByte(entry + MARK);
  }

  void setMark(int entry, int mark) {
    bytes.putByte(entry + MARK, mark);
  }

  void forget() {
    bytes.forget();
  }
}
