package io.herdless.internal.store;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;

/**
 * A run of bytes on a pool's pages, which grows at its end and shrinks at either end.
 *
 * <p>Addresses are ints that may overflow, so only their differences mean anything. Numbers lie at
 * multiples of their size, and so never straddle two pages.
 */
final class PagedBytes {
  private static final ByteBuffer UNMAPPED = ByteBuffer.allocate(0);
  private static final VarHandle LONGS =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.nativeOrder());

  private final PagePool pool;
  private final int pageBytes;
  private final int pageShift;
  private final ByteBuffer[] table;
  private int start;
  private int end;

  PagedBytes(PagePool pool) {
    this.pool = pool;
    this.pageBytes = pool.pageBytes();
    this.pageShift = Integer.numberOfTrailingZeros(pageBytes);
    this.table = new ByteBuffer[2 * Integer.highestOneBit(pool.pages() | 1)];
    Arrays.fill(table, UNMAPPED);
  }

  /** Takes reserved pages until the addresses before this one exist. */
  void growTo(int address) {
    while (address - end > 0) {
      table[slot(end)] = pool.take();
      end += pageBytes;
    }
  }

  /** Gives back the pages that lie wholly before the address. */
  void dropBefore(int address) {
    while (address - start >= pageBytes) {
      unmap(start);
      start += pageBytes;
    }
  }

  /** Gives back the pages that lie wholly at or after the address. */
  void dropFrom(int address) {
    while (end - address >= pageBytes) {
      end -= pageBytes;
      unmap(end);
    }
  }

  /** Lets go of the pages before they are freed, so that a stray access throws. */
  void forget() {
    Arrays.fill(table, UNMAPPED);
  }

  private void unmap(int address) {
    pool.giveBack(page(address));
    table[slot(address)] = UNMAPPED;
  }

  byte getByte(int address) {
    return page(address).get(offset(address));
  }

  void putByte(int address, int value) {
    page(address).put(offset(address), (byte) value);
  }

  int getInt(int address) {
    return page(address).getInt(offset(address));
  }

  void putInt(int address, int value) {
    page(address).putInt(offset(address), value);
  }

  byte[] read(int address, int length) {
    byte[] bytes = new byte[length];
    for (int done = 0; done < length; ) {
      int at = address + done;
      int count = Math.min(length - done, restOfPage(at));
      page(at).get(offset(at), bytes, done, count);
      done += count;
    }
    return bytes;
  }

  void write(int address, byte[] bytes) {
    for (int done = 0; done < bytes.length; ) {
      int at = address + done;
      int count = Math.min(bytes.length - done, restOfPage(at));
      page(at).put(offset(at), bytes, done, count);
      done += count;
    }
  }

  boolean matches(int address, byte[] bytes) {
    for (int done = 0; done < bytes.length; ) {
      int at = address + done;
      if (Math.min(bytes.length - done, restOfPage(at)) >= Long.BYTES) {
        if (page(at).getLong(offset(at)) != (long) LONGS.get(bytes, done)) {
          return false;
        }
        done += Long.BYTES;
      } else if (getByte(at) != bytes[done++]) {
        return false;
      }
    }
    return true;
  }

  /**
   * Moves the first bytes of the run to its end. Pages are given back as they empty, so that even
   * the largest move needs only one page to spare.
   */
  void rotate(int from, int to, int length) {
    for (int done = 0; done < length; ) {
      int source = from + done;
      int target = to + done;
      int count = Math.min(length - done, Math.min(restOfPage(source), restOfPage(target)));
      growTo(target + count);
      page(target).put(offset(target), page(source), offset(source), count);
      dropBefore(source + count);
      done += count;
    }
  }

  private ByteBuffer page(int address) {
    return table[slot(address)];
  }

  private int slot(int address) {
    return (address >>> pageShift) & (table.length - 1);
  }

  private int offset(int address) {
    return address & (pageBytes - 1);
  }

  private int restOfPage(int address) {
    return pageBytes - offset(address);
  }
}
