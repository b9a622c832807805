package io.herdless.internal.group;

import io.herdless.StoreStatistics;
import io.herdless.internal.codec.Held;
import io.herdless.internal.codec.KeyFormat;
import io.herdless.internal.store.EntryLayout;
import io.herdless.internal.store.Store;
import java.util.Iterator;
import org.jspecify.annotations.Nullable;

/** A cache's store or its mirror: {@linkplain Held#pack packed} values by key id. */
final class Shelf implements AutoCloseable {
  private final Store<Object, Object> entries;
  private final long budget;

  Shelf(Store<Object, Object> entries, long budget) {
    this.entries = entries;
    this.budget = budget;
  }

  /** Counts a use, and leaves the value packed, so that a hit allocates nothing. */
  @Nullable Object getPacked(Object id) {
    return entries.get(id);
  }

  @Nullable Held get(Object id) {
    return unpack(entries.get(id));
  }

  @Nullable Held peek(Object id) {
    return unpack(entries.peek(id));
  }

  void add(Object id, Held held) {
    entries.add(id, held.pack());
  }

  boolean addIfRoom(Object id, Held held) {
    return entries.addIfRoom(id, held.pack());
  }

  Iterator<Object> ids() {
    return entries.keys();
  }

  Iterator<Object> hottestIds() {
    return entries.hottestKeys();
  }

  boolean mayFit(Held held) {
    return budget > held.length();
  }

  StoreStatistics statistics() {
    return new Snapshot(entries.bytes(), budget, entries.entries(), entries.evictions());
  }

  @Override
  public void close() {
    entries.close();
  }

  private static @Nullable Held unpack(@Nullable Object packed) {
    return packed == null ? null : Held.unpack(packed);
  }

  private record Snapshot(long bytes, long maxBytes, long entries, long evictions)
      implements StoreStatistics {}

  record Layout(KeyFormat<?> keys) implements EntryLayout<Object, Object> {
    @Override
    public long heapBytes(Object id, Object packed) {
      return keys.heapBytes(id) + Held.unpack(packed).heapBytes();
    }

    @Override
    public byte[] keyBytes(Object id) {
      return keys.bytes(id);
    }

    @Override
    public Object key(byte[] bytes) {
      return keys.idOfBytes(bytes);
    }

    @Override
    public byte @Nullable [] valueBytes(Object packed) {
      return packed == Held.ABSENT ? null : Held.unpack(packed).bytes();
    }

    @Override
    public Object value(byte @Nullable [] bytes) {
      return bytes == null ? Held.ABSENT : Held.ofBytes(bytes).pack();
    }
  }
}
