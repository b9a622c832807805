package io.herdless.internal.store;

import java.util.ArrayDeque;
import java.util.Iterator;
import java.util.NoSuchElementException;
import java.util.Queue;
import java.util.function.Function;

/**
 * Walks an off-heap store's keys a few at a time, holding no lock in between. A key that is held
 * throughout is returned once.
 *
 * <p>Hottest first takes several passes, each with a lower bar for an entry's count of reads. Since
 * the counts change meanwhile, the walk marks the entries that it has returned. Two such walks at
 * once overwrite each other's marks, and may then repeat a key.
 */
final class KeyWalk<K> implements Iterator<K> {
  private static final int UNMARKED = 0;

  private final Shard[] shards;
  private final Function<byte[], K> decoder;
  private final int mark;
  private final int[] leastReadsByPass;
  private final Queue<byte[]> found = new ArrayDeque<>();
  private int pass;
  private int shard;
  private long position;

  static <K> Iterator<K> anyOrder(Shard[] shards, Function<byte[], K> decoder) {
    return new KeyWalk<>(shards, decoder, UNMARKED, 0);
  }

  static <K> Iterator<K> hottestFirst(Shard[] shards, Function<byte[], K> decoder, int walkNumber) {
    int mark = 1 + Math.floorMod(walkNumber, Byte.MAX_VALUE);
    return new KeyWalk<>(shards, decoder, mark, EntryRing.MAX_READS, 1, 0);
  }

  private KeyWalk(Shard[] shards, Function<byte[], K> decoder, int mark, int... leastReadsByPass) {
    this.shards = shards;
    this.decoder = decoder;
    this.mark = mark;
    this.leastReadsByPass = leastReadsByPass;
  }

  @Override
  public boolean hasNext() {
    while (found.isEmpty() && pass < leastReadsByPass.length) {
      position = shards[shard].scan(position, this::visit);
      if (position == HashIndex.END) {
        position = 0;
        if (++shard == shards.length) {
          shard = 0;
          pass++;
        }
      }
    }
    return !found.isEmpty();
  }

  private void visit(EntryRing ring, int entry) {
    if (mark == UNMARKED) {
      found.add(ring.key(entry));
      return;
    }
    // The first pass rewrites every mark, since an old walk may have used the same one.
    if (pass == 0 || ring.mark(entry) != mark) {
      boolean due = ring.reads(entry) >= leastReadsByPass[pass];
      ring.setMark(entry, due ? mark : UNMARKED);
      if (due) {
        found.add(ring.key(entry));
      }
    }
  }

  @Override
  public K next() {
    if (!hasNext()) {
      throw new NoSuchElementException();
    }
    return decoder.apply(found.remove());
  }
}
