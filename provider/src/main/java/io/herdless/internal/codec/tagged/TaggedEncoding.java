package io.herdless.internal.codec.tagged;

import io.herdless.internal.codec.Budget;
import io.herdless.internal.codec.Depth;
import io.herdless.internal.codec.Encoding;
import io.herdless.internal.codec.Sink;
import io.herdless.internal.codec.Source;
import io.herdless.internal.codec.Unconvertible;
import io.herdless.internal.codec.Wtf8;
import io.herdless.internal.codec.plain.ScalarEncoding;
import io.herdless.internal.codec.serial.Census;
import io.herdless.internal.codec.serial.Forms;
import io.herdless.internal.codec.serial.GraphWriter;
import io.herdless.internal.codec.serial.Records;
import io.herdless.internal.codec.serial.Sharing;
import io.herdless.internal.codec.types.Classes;
import java.io.IOException;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * The form of every type without one of its own. A string is plain UTF-8; anything else is a byte
 * that UTF-8 never uses, then a tree of tagged nodes (see {@link Tag}).
 *
 * <p>A tree, with plain Java serialization in it, is what every release reads, so it is tried
 * first. If it cannot hold the object whole, one node holds a {@linkplain GraphWriter graph} of all
 * of it.
 */
public final class TaggedEncoding implements Encoding {
  private static final byte MARK = (byte) 0xFF;
  private static final int LONGEST_SCALAR = 18;

  private final Classes classes;
  private final Forms forms = new Forms();

  public TaggedEncoding(Classes classes) {
    this.classes = classes;
  }

  public Classes classes() {
    return classes;
  }

  @Override
  public String name() {
    return "tagged1:" + classes.declared().getName() + classes.recordFingerprint();
  }

  /** Encodes a key. A value goes through {@link #roundTrip}. */
  @Override
  public byte[] encode(Object object) throws IOException {
    if (object instanceof String text) {
      return Wtf8.encode(text);
    }
    try {
      return tree(object, new TreeWriter(nodes(null), TreeWriter.Mode.KEY));
    } catch (IOException | RuntimeException | StackOverflowError notATree) {
      return Depth.withRoom(
          () -> {
            EmbeddedNodes nodes = nodes(null);
            return graph(GraphWriter.key(object, nodes.scope(), nodes));
          });
    }
  }

  @Override
  public RoundTrip roundTrip(Object value) throws IOException {
    RoundTrip trip = asTree(value);
    return trip != null ? trip : Depth.withRoom(() -> asGraph(value));
  }

  @Override
  public Object decode(byte[] bytes) throws IOException {
    return isTagged(bytes)
        ? Depth.withRoom(() -> read(bytes, null))
        : new Source(bytes).text(bytes.length);
  }

  /** A copy may serialize differently from its original, so such bytes get the benefit of doubt. */
  @Override
  public boolean isCanonical(byte[] bytes, Object key) throws IOException {
    if (isOwnId(key)) {
      return Arrays.equals(bytes, encode(key));
    }
    TreeWriter writer = new TreeWriter(nodes(null), TreeWriter.Mode.KEY);
    return bytes[1] == Tag.SERIALIZED
        || Arrays.equals(bytes, tree(key, writer))
        || writer.usedSerialization();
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
  public boolean isPlainText(Object value) {
    return value instanceof String;
  }

  public static boolean isRecord(byte[] bytes) {
    return isTagged(bytes) && bytes.length > 1 && bytes[1] == Tag.RECORD;
  }

  private static boolean isTagged(byte[] bytes) {
    return bytes.length > 0 && bytes[0] == MARK;
  }

  private @Nullable RoundTrip asTree(Object value) {
    Census written = new Census();
    Census read = new Census();
    try {
      byte[] bytes = tree(value, new TreeWriter(toWriteValue(written), TreeWriter.Mode.VALUE));
      Object copy = read(bytes, read);
      boolean whole =
          classes.declared().isInstance(copy) && written.survivesIn(read, classes.scope());
      return whole ? new RoundTrip(bytes, copy) : null;
    } catch (IOException | RuntimeException | StackOverflowError notATree) {
      return null;
    }
  }

  private RoundTrip asGraph(Object value) throws IOException {
    EmbeddedNodes nodes = toWriteValue(null);
    byte[] bytes = graph(GraphWriter.value(value, nodes.scope(), nodes));
    Census read = new Census();
    Object copy = read(bytes, read);
    if (!read.findsEveryMember()) {
      throw new Unconvertible(
          "a set or map in a cycle of it would not find its members; use a HashSet or HashMap there");
    }
    return new RoundTrip(bytes, copy);
  }

  private Object read(byte[] bytes, @Nullable Census census) throws IOException {
    Source in = new Source(bytes);
    in.u8();
    return new TreeReader(in, nodes(census), new Budget(bytes.length)).readWhole(0);
  }

  private EmbeddedNodes nodes(@Nullable Census census) {
    return new EmbeddedNodes(classes.scope(), forms, census, null, null, new KeyOrder());
  }

  /** A graph loses nothing that a census or the claims would show, so it has neither. */
  private EmbeddedNodes toWriteValue(@Nullable Census census) {
    Classes.Scope scope = classes.scope();
    Sharing sharing = census == null ? null : new Sharing(scope);
    return new EmbeddedNodes(scope, forms, census, sharing, new Records(scope), new KeyOrder());
  }

  private byte[] tree(Object object, TreeWriter writer) throws IOException {
    Sink out = new Sink().u8(MARK);
    writer.write(out, object, classes.declared(), 0);
    return out.toArray();
  }

  private static byte[] graph(byte[] stream) {
    return new Sink().u8(MARK).u8(Tag.SERIALIZED).sized(stream).toArray();
  }
}
