package io.herdless.internal.ring;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.PrimitiveIterator;

/**
 * An immutable hash ring. Each peer has a point at {@code hash(decimal(i) + peer)} for each {@code
 * i} below the number of replicas, and a key belongs to the first point at or after its hash.
 *
 * <p>Peers are known by their position in the list. Where two have the same point, the later one
 * gets it, as in groupcache.
 */
public final class Ring {
  private final RingHash hash;
  private final int peerCount;

  /** Ascending. The sign bit is flipped, so that signed order is the hashes' unsigned order. */
  private final long[] points;

  private final int[] peerAt;

  public Ring(List<String> peers, RingHash hash, int replicas) {
    if (peers.isEmpty() || replicas < 1) {
      throw new IllegalArgumentException("A ring needs at least one peer and one replica");
    }
    this.hash = hash;
    peerCount = peers.size();
    long[] byPeer = new long[Math.multiplyExact(peerCount, replicas)];
    Arrays.setAll(byPeer, i -> position((i % replicas + peers.get(i / replicas)).getBytes(UTF_8)));
    points = sortedDistinct(byPeer);
    peerAt = new int[points.length];
    for (int i = 0; i < byPeer.length; i++) {
      peerAt[Arrays.binarySearch(points, byPeer[i])] = i / replicas;
    }
  }

  public int owner(byte[] key) {
    return peerAt[firstPoint(key)];
  }

  /** Walks the ring from a key, giving each peer once: the owner, then who would own it next. */
  public PrimitiveIterator.OfInt walk(byte[] key) {
    return new Walk(firstPoint(key));
  }

  /** Each peer's share of all hashes, assuming a 32-bit hash if no point needs more. */
  public double[] shares() {
    double size = (points[points.length - 1] ^ Long.MIN_VALUE) >>> 32 == 0 ? 0x1p32 : 0x1p64;
    double[] shares = new double[peerCount];
    double wrapping = 1;
    for (int i = 1; i < points.length; i++) {
      long gap = points[i] - points[i - 1];
      double share = (gap < 0 ? (double) gap + 0x1p64 : (double) gap) / size;
      shares[peerAt[i]] += share;
      wrapping -= share;
    }
    shares[peerAt[0]] += wrapping;
    return shares;
  }

  private long position(byte[] bytes) {
    return hash.function().applyAsLong(bytes) ^ Long.MIN_VALUE;
  }

  private int firstPoint(byte[] key) {
    int found = Arrays.binarySearch(points, position(key));
    int index = found >= 0 ? found : -found - 1;
    return index == points.length ? 0 : index;
  }

  private static long[] sortedDistinct(long[] values) {
    long[] sorted = values.clone();
    Arrays.sort(sorted);
    int count = 1;
    for (int i = 1; i < sorted.length; i++) {
      if (sorted[i] != sorted[count - 1]) {
        sorted[count++] = sorted[i];
      }
    }
    return count == sorted.length ? sorted : Arrays.copyOf(sorted, count);
  }

  private final class Walk implements PrimitiveIterator.OfInt {
    private final BitSet given = new BitSet();
    private int index;
    private int pointsLeft = points.length;
    private int peersLeft = peerCount;

    Walk(int start) {
      index = start;
    }

    @Override
    public boolean hasNext() {
      while (peersLeft > 0 && pointsLeft > 0 && given.get(peerAt[index])) {
        index = index + 1 == points.length ? 0 : index + 1;
        pointsLeft--;
      }
      return peersLeft > 0 && pointsLeft > 0;
    }

    @Override
    public int nextInt() {
      if (!hasNext()) {
        throw new NoSuchElementException();
      }
      given.set(peerAt[index]);
      peersLeft--;
      return peerAt[index];
    }
  }
}
