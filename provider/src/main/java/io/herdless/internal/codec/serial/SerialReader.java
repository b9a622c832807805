package io.herdless.internal.codec.serial;

import static java.util.Objects.requireNonNull;

import io.herdless.internal.codec.Budget;
import io.herdless.internal.codec.Depth;
import io.herdless.internal.codec.Embedded;
import io.herdless.internal.codec.OtherShape;
import io.herdless.internal.codec.Sizes;
import io.herdless.internal.codec.StandIn;
import io.herdless.internal.codec.Unconvertible;
import io.herdless.internal.codec.types.Classes;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InvalidClassException;
import java.io.ObjectInputFilter;
import java.io.ObjectInputStream;
import java.io.ObjectStreamClass;
import java.util.IdentityHashMap;
import org.jspecify.annotations.Nullable;

/**
 * Java deserialization of bytes that are not trusted.
 *
 * <p>Classes pass the allow-list before anything initialises them, and depth and arrays are bounded
 * by a filter. That leaves hashing, which {@link HashCosts} bounds.
 *
 * <p>The stream tells a filter that it has read a back reference, but not to what. The filter finds
 * out by replaying the reference's five bytes and reading them itself.
 */
public final class SerialReader extends ObjectInputStream
    implements StandIn.Reader, StandIns.Input {
  private static final int REFERENCE_BYTES = 5;

  private final Replayable input;
  private final Classes.Scope scope;
  private final Nodes nodes;
  private final Budget budget;
  private final int baseDepth;
  private final @Nullable ObjectInputFilter jvmWide;
  private final HashCosts costs;
  private final Decoded decoded;
  private final StandIns standIns;

  // What a stand-in was read as, until the stream asks for it.
  private final IdentityHashMap<StandIn, Object> references = new IdentityHashMap<>(2);
  private final IdentityHashMap<StandIn, Object> bodies = new IdentityHashMap<>(2);

  private int depth;
  private boolean replaying;

  /** Whether every JSON tree so far was parsed from text, so that it shares nothing. */
  private boolean treesAreText = true;

  private int leftAfterLastObject;

  private SerialReader(
      Replayable input, Classes.Scope scope, Nodes nodes, Budget budget, int baseDepth)
      throws IOException {
    super(input);
    this.input = input;
    leftAfterLastObject = input.available();
    this.scope = scope;
    this.nodes = nodes;
    this.budget = budget;
    this.baseDepth = baseDepth;
    costs = new HashCosts(scope, budget);
    decoded = new Decoded(scope.shapes());
    standIns =
        new StandIns(
            this, scope, decoded.rehash, type -> askJvmWideFilter(new Asked(type, -1, 1, 0, 0)));
    enableResolveObject(true);
    // Setting a stream's filter replaces the JVM-wide one, which must still have its say.
    jvmWide = getObjectInputFilter();
    setObjectInputFilter(this::check);
  }

  public static Object read(
      byte[] bytes, Classes.Scope scope, Nodes nodes, Budget budget, int depth) throws IOException {
    Object quick = QuickReader.read(bytes, scope, nodes, budget, depth);
    return quick != null ? quick : readWithTheJdk(bytes, scope, nodes, budget, depth);
  }

  private static Object readWithTheJdk(
      byte[] bytes, Classes.Scope scope, Nodes nodes, Budget budget, int depth) throws IOException {
    Replayable input = new Replayable(bytes);
    try (SerialReader in = new SerialReader(input, scope, nodes, budget, depth)) {
      Object object = in.readObject();
      if (object == null || input.available() > 0) {
        throw new Unconvertible("the bytes are not exactly one object");
      }
      in.decoded.settle(in.costs::charge);
      return object;
    } catch (InvalidClassException e) {
      if (String.valueOf(e.getMessage()).contains("serialVersionUID")) {
        throw new OtherShape(
            e.classname,
            "class "
                + Unconvertible.printable(e.classname)
                + " has another serialVersionUID on the node that wrote it");
      }
      throw e;
    } catch (ClassNotFoundException e) {
      throw new IOException(e);
    }
  }

  @Override
  protected Class<?> resolveClass(ObjectStreamClass descriptor) throws IOException {
    Class<?> type = scope.resolve(descriptor.getName());
    Fingerprints.check(type, descriptor, this, scope);
    treesAreText &= !JsonTrees.isNode(type);
    return type;
  }

  @Override
  protected Class<?> resolveProxyClass(String[] interfaces) {
    throw new Unconvertible("it holds a dynamic proxy, which is never deserialized");
  }

  @Override
  protected @Nullable Object resolveObject(@Nullable Object object) throws IOException {
    if (object instanceof Embedded embedded) {
      long before = budget.hashingLeft();
      Object node = nodes.read(embedded.node, budget, depth);
      costs.finished(node, embedded.node.length + before - budget.hashingLeft());
      return node;
    } else if (object instanceof StandIn standIn) {
      Object referent = references.remove(standIn);
      if (referent != null) {
        costs.charge(referent);
        return referent;
      }
      input.skipReference();
      return finished(requireNonNull(bodies.remove(standIn)));
    }
    int length = leftAfterLastObject - input.available();
    leftAfterLastObject -= length;
    if (object != null && treesAreText && JsonTrees.isNode(object.getClass())) {
      costs.finished(object, 1 + length);
      return object;
    }
    return object == null ? null : finished(object);
  }

  @Override
  public void readBody(StandIn standIn) throws IOException, ClassNotFoundException {
    int kind = readUnsignedByte();
    if (kind == Kind.REFERENCE) {
      references.put(standIn, standIns.referent());
    } else {
      bodies.put(standIn, standIns.read(kind));
    }
  }

  @SuppressWarnings("ReferenceEquality")
  private Object finished(Object read) {
    costs.finished(read);
    Object object = decoded.finished(read);
    if (object != read) {
      costs.finished(object);
    }
    Census census = nodes.census();
    if (census != null) {
      census.note(object, scope);
    }
    return object;
  }

  private void askJvmWideFilter(ObjectInputFilter.FilterInfo info) {
    ObjectInputFilter.Status status =
        jvmWide == null ? ObjectInputFilter.Status.ALLOWED : jvmWide.checkInput(info);
    if (status == null || status == ObjectInputFilter.Status.REJECTED) {
      Class<?> type = info.serialClass();
      throw new Unconvertible(
          "the JVM's serial filter (jdk.serialFilter) rejects "
              + (type == null ? "its size" : type.getName()));
    }
  }

  private ObjectInputFilter.Status check(ObjectInputFilter.FilterInfo info) {
    if (replaying) {
      return ObjectInputFilter.Status.ALLOWED;
    }
    Class<?> type = info.serialClass();
    askJvmWideFilter(info);
    Depth.check(baseDepth + info.depth());
    depth = baseDepth + (int) info.depth();
    if (type != null && type.isArray() && info.arrayLength() > 0) {
      budget.allocate(info.arrayLength() * Sizes.primitiveWidth(type.getComponentType(), 4));
    } else if (type == null && input.isAfterReference()) {
      costs.charge(replayReference());
    }
    return ObjectInputFilter.Status.ALLOWED;
  }

  private @Nullable Object replayReference() {
    replaying = true;
    try {
      input.rewindReference();
      return readObject();
    } catch (IOException | ClassNotFoundException e) {
      throw new Unconvertible("a reference in the bytes is broken", e);
    } finally {
      replaying = false;
    }
  }

  private record Asked(
      Class<?> serialClass, long arrayLength, long depth, long references, long streamBytes)
      implements ObjectInputFilter.FilterInfo {}

  private static final class Replayable extends ByteArrayInputStream {
    Replayable(byte[] bytes) {
      super(bytes);
    }

    boolean isAfterReference() {
      return pos >= REFERENCE_BYTES && buf[pos - REFERENCE_BYTES] == TC_REFERENCE;
    }

    void skipReference() {
      if (count - pos < REFERENCE_BYTES || buf[pos] != TC_REFERENCE) {
        throw new Unconvertible("a stand-in in the bytes lacks its end");
      }
      pos += REFERENCE_BYTES;
    }

    void rewindReference() {
      pos -= REFERENCE_BYTES;
    }
  }
}
