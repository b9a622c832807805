package io.herdless.internal.codec.tagged;

import io.herdless.internal.codec.Budget;
import io.herdless.internal.codec.Encoding;
import io.herdless.internal.codec.Sink;
import io.herdless.internal.codec.Source;
import io.herdless.internal.codec.Wtf8;
import io.herdless.internal.codec.plain.ScalarEncoding;
import io.herdless.internal.codec.types.Classes;
import java.io.IOException;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * The form of every type without one of its own. A string is plain UTF-8; anything else is a byte
 * that UTF-8 never uses, then a tree of tagged nodes (see {@link Tag}).
 */
public final class TaggedEncoding implements Encoding {
  private static final byte MARK = (byte) 0xFF;
  private static final int LONGEST_SCALAR = 18;

  private final Classes classes;
  private final boolean keys;

  public TaggedEncoding(Classes classes, boolean keys) {
    this.classes = classes;
    this.keys = keys;
  }

  @Override
  public String name() {
    return "tagged1:" + classes.declared().getName() + classes.recordFingerprint();
  }

  @Override
  public byte[] encode(Object object) throws IOException {
    return object instanceof String text ? Wtf8.encode(text) : write(object, writer());
  }

  @Override
  public Object decode(byte[] bytes) throws IOException {
    Source in = new Source(bytes);
    if (!isTagged(bytes)) {
      return in.text(bytes.length);
    }
    in.u8();
    return new TreeReader(in, classes.scope(), new Budget(bytes.length)).readWhole(0);
  }

  /** A copy may serialize differently from its original, so such bytes get the benefit of doubt. */
  @Override
  public boolean isCanonical(byte[] bytes, Object key) throws IOException {
    if (isOwnId(key)) {
      return Arrays.equals(bytes, encode(key));
    }
    TreeWriter writer = writer();
    return Arrays.equals(bytes, write(key, writer)) || writer.usedSerialization();
  }

  @Override
  public boolean isOwnId(Object key) {
    return ScalarEncoding.isScalar(key);
  }

  @Override
  public @Nullable Object ownId(byte[] bytes) {
    if (!isTagged(bytes)) {
      return Wtf8.decode(bytes);
    }
    Leaf<?> leaf = bytes.length < 2 ? null : Leaf.ofTag(bytes[1] & 0xFF);
    if (leaf == null || ScalarEncoding.of(leaf.type()) == null || bytes.length > LONGEST_SCALAR) {
      return null;
    }
    try {
      Object key = decode(bytes);
      return Arrays.equals(bytes, encode(key)) ? key : null;
    } catch (IOException | RuntimeException malformed) {
      return null;
    }
  }

  @Override
  public boolean hasPlainStrings() {
    return true;
  }

  private static boolean isTagged(byte[] bytes) {
    return bytes.length > 0 && bytes[0] == MARK;
  }

  private TreeWriter writer() {
    return new TreeWriter(classes.scope(), keys ? TreeWriter.Mode.KEY : TreeWriter.Mode.VALUE);
  }

  private byte[] write(Object object, TreeWriter writer) throws IOException {
    Sink out = new Sink().u8(MARK);
    writer.write(out, object, classes.declared(), 0);
    return out.toArray();
  }
}
