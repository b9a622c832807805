package io.herdless.internal.stats;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.lang.ref.WeakReference;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.concurrent.atomic.LongAdder;
import org.jspecify.annotations.Nullable;

/**
 * An exact count that most threads add to with no atomic instruction, which would slow a hit.
 *
 * <p>A thread's id picks a slot, and the first thread to come keeps that slot for life, so only it
 * writes there. Any other thread that picks the slot counts in a shared adder.
 */
public final class HitCounter {
  private static final int SLOTS = 256;
  private static final VarHandle COUNTS = MethodHandles.arrayElementVarHandle(long[].class);

  /** The count lies in the middle of its array, on a cache line of its own. */
  private static final int MIDDLE = 7;

  private static final class Slot extends WeakReference<Thread> {
    final long[] counts;

    Slot(Thread owner, long[] counts) {
      super(owner);
      this.counts = counts;
    }

    boolean isAbandoned() {
      Thread owner = get();
      return owner == null || !owner.isAlive();
    }
  }

  private final AtomicReferenceArray<@Nullable Slot> slots = new AtomicReferenceArray<>(SLOTS);
  private final LongAdder shared = new LongAdder();

  public void increment() {
    Thread thread = Thread.currentThread();
    int index = (int) thread.getId() & (SLOTS - 1);
    Slot slot = slots.get(index);
    if (slot != null && slot.refersTo(thread)) {
      COUNTS.setOpaque(slot.counts, MIDDLE, slot.counts[MIDDLE] + 1);
    } else {
      incrementShared(index, slot);
    }
  }

  public long sum() {
    long sum = shared.sum();
    for (int i = 0; i < SLOTS; i++) {
      Slot slot = slots.get(i);
      sum += slot == null ? 0 : (long) COUNTS.getOpaque(slot.counts, MIDDLE);
    }
    return sum;
  }

  /** Also takes the slot for next time if it is free, and carries its count on. */
  private void incrementShared(int index, @Nullable Slot slot) {
    shared.increment();
    if (slot == null || slot.isAbandoned()) {
      long[] counts = slot == null ? new long[2 * MIDDLE + 1] : slot.counts;
      slots.compareAndSet(index, slot, new Slot(Thread.currentThread(), counts));
    }
  }
}
