package io.herdless.internal.codec.copy;

import static java.util.Objects.requireNonNull;

import io.herdless.internal.codec.Depth;
import io.herdless.internal.codec.Held;
import io.herdless.internal.codec.serial.Rehash;
import io.herdless.internal.codec.types.Shapes;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** A value that is kept ready to copy. Each copy is like the one that its bytes decode to. */
public final class Template implements Held.Spare {
  private final Object root;
  private final int slots;
  private final int depth;
  private final long heapBytes;

  /** Present if each copy needs its sets and maps mended. */
  private final @Nullable Shapes rehashing;

  Template(Object root, Capture capture, long heapBytes, @Nullable Shapes rehashing) {
    this.root = root;
    this.slots = capture.slots;
    this.depth = capture.deepest;
    this.heapBytes = heapBytes;
    this.rehashing = rehashing;
  }

  public long heapBytes() {
    return heapBytes;
  }

  /** Runs the hooks and the record constructors that decoding would. */
  public Object copy() throws IOException {
    return depth <= Depth.SHALLOW ? copyHere() : Depth.withRoom(this::copyHere);
  }

  private Object copyHere() {
    Depth.check(depth / 2);
    Copy copy = new Copy(slots, rehashing == null ? null : new Rehash(rehashing), false);
    Object value = requireNonNull(Part.make(root, copy));
    if (copy.rehash != null) {
      copy.rehash.settle(part -> {});
    }
    return value;
  }
}
