package io.herdless.internal.codec.serial;

import static java.io.ObjectStreamConstants.STREAM_MAGIC;
import static java.io.ObjectStreamConstants.STREAM_VERSION;
import static java.io.ObjectStreamConstants.TC_ARRAY;
import static java.io.ObjectStreamConstants.TC_BLOCKDATA;
import static java.io.ObjectStreamConstants.TC_CLASS;
import static java.io.ObjectStreamConstants.TC_CLASSDESC;
import static java.io.ObjectStreamConstants.TC_ENDBLOCKDATA;
import static java.io.ObjectStreamConstants.TC_NULL;
import static java.io.ObjectStreamConstants.TC_OBJECT;
import static java.io.ObjectStreamConstants.TC_REFERENCE;
import static java.io.ObjectStreamConstants.TC_STRING;
import static java.io.ObjectStreamConstants.baseWireHandle;
import static java.util.Objects.requireNonNull;

import io.herdless.internal.codec.Budget;
import io.herdless.internal.codec.Depth;
import io.herdless.internal.codec.Embedded;
import io.herdless.internal.codec.Source;
import io.herdless.internal.codec.StandIn;
import io.herdless.internal.codec.types.Classes;
import io.herdless.internal.codec.types.JdkTypes;
import java.io.IOException;
import java.io.ObjectInputFilter;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Reads what {@link QuickWriter} wrote, as {@link SerialReader} would and within the same limits.
 * It gives up at anything else, be it wrong or only unusual, and that reader then says what.
 *
 * <p>As in {@link HashCosts}, each container that is read or referred to is charged the objects
 * that its hash would visit. No container is referred to before its end, so they are a running sum.
 */
final class QuickReader implements StandIns.Input {
  private static final byte[] REFERENCE = {TC_REFERENCE};

  final Source source;

  private final Classes.Scope scope;
  private final Nodes nodes;
  private final Budget budget;
  private final Decoded decoded;
  private final StandIns standIns;

  // By handle. What has no weight may not be referred to as an object.
  private @Nullable Object[] handles = new Object[128];
  private long[] weights = new long[128];

  private int nextHandle;
  private int depth;
  private int blockLeft;

  /** The weight of the parts that have been read of the present object. */
  private long weight;

  private QuickReader(byte[] bytes, Classes.Scope scope, Nodes nodes, Budget budget, int depth) {
    this.source = new Source(bytes);
    this.scope = scope;
    this.nodes = nodes;
    this.budget = budget;
    this.depth = depth;
    decoded = new Decoded(scope.shapes());
    standIns = new StandIns(this, scope, decoded.rehash, type -> {});
  }

  /** Returns null if the JDK's stream must do it. */
  static @Nullable Object read(
      byte[] bytes, Classes.Scope scope, Nodes nodes, Budget budget, int depth) {
    if (!Unusual.isWorthTrying(scope, depth) || hasJvmWideFilter()) {
      return null;
    }
    Census census = nodes.census();
    Runnable undo = census == null ? () -> {} : census.mark();
    try {
      QuickReader in = new QuickReader(bytes, scope, nodes, budget.copy(), depth);
      Unusual.unless(
          (short) in.source.fixed(2) == STREAM_MAGIC && in.source.fixed(2) == STREAM_VERSION);
      Object object = requireNonNull(in.readObject());
      Unusual.unless(in.source.remaining() == 0);
      in.decoded.settle(charged -> {});
      budget.lowerTo(in.budget);
      return object;
    } catch (IOException | RuntimeException e) {
      if (e instanceof RuntimeException tooDeep && Depth.isForWantOfRoom(e)) {
        throw tooDeep;
      }
      undo.run();

      return null;
    }
  }

  private static boolean hasJvmWideFilter() {
    return ObjectInputFilter.Config.getSerialFilter() != null
        || !JdkTypes.isJdk(ObjectInputFilter.Config.getSerialFilterFactory().getClass());
  }

  @Override
  public @Nullable Object readObject() throws IOException {
    Unusual.unless(blockLeft == 0);
    int code = source.u8();
    if (code == TC_OBJECT || code == TC_ARRAY) {
      return readNew(code == TC_ARRAY);
    } else if (code == TC_REFERENCE) {
      int handle = handle();
      Unusual.unless(weights[handle] > 0);
      charge(weights[handle]);
      return handles[handle];
    }
    charge(1);
    if (code == TC_NULL) {
      return null;
    }
    Unusual.unless(code == TC_STRING || code == TC_CLASS);
    Object object = code == TC_STRING ? source.javaText() : form().type;
    return announce(newHandle(), object);
  }

  /** Comparing two maps can look each key up twice. */
  @Override
  public @Nullable Object readKey() throws IOException {
    long before = weight;
    Object key = readObject();
    charge(weight - before);
    return key;
  }

  /** Passes over a second reference to the object that was just read. */
  void readAgain() {
    Unusual.unless(source.u8() == TC_REFERENCE);
    handle();
  }

  void objects(@Nullable Object[] array) throws IOException {
    for (int i = 0; i < array.length; i++) {
      array[i] = readObject();
    }
  }

  /** Reads a value of the type with this code, as a class file has it. */
  @Nullable Object field(char code) throws IOException {
    return switch (code) {
      case 'L', '[' -> readObject();
      case 'J' -> source.fixed(8);
      case 'I' -> (int) source.fixed(4);
      case 'Z' -> source.u8() != 0;
      case 'D' -> Double.longBitsToDouble(source.fixed(8));
      case 'F' -> Float.intBitsToFloat((int) source.fixed(4));
      case 'S' -> (short) source.fixed(2);
      case 'C' -> (char) source.fixed(2);
      default -> (byte) source.u8();
    };
  }

  /** Reads a number of things, for each of which the caller will allocate so many bytes. */
  int length(int width) {
    int length = (int) source.fixed(4);
    Unusual.unless(length >= 0 && length <= source.remaining());
    budget.allocate((long) length * width);
    return length;
  }

  /** Begins so many bytes of a class's own data, all of which the caller reads. */
  Source block(int length) {
    Unusual.unless(source.u8() == TC_BLOCKDATA && source.u8() == length);
    return source;
  }

  void end() {
    Unusual.unless(blockLeft == 0 && source.u8() == TC_ENDBLOCKDATA);
  }

  /** Gives a handle its object. */
  <T> T announce(int handle, T object) {
    handles[handle] = object;
    weights[handle] = weights[handle] < 0 ? weights[handle] : 1;
    return object;
  }

  @Override
  public int readUnsignedByte() {
    return inBlock(1).u8();
  }

  @Override
  public boolean readBoolean() {
    return readUnsignedByte() != 0;
  }

  @Override
  public int readInt() {
    return (int) inBlock(4).fixed(4);
  }

  @Override
  public String readUTF() throws IOException {
    int before = inBlock(0).remaining();
    String text = source.javaText();
    inBlock(before - source.remaining());
    return text;
  }

  private Source inBlock(int length) {
    if (blockLeft == 0) {
      Unusual.unless(source.u8() == TC_BLOCKDATA);
      blockLeft = source.u8();
    }
    blockLeft -= length;
    Unusual.unless(blockLeft >= 0);
    return source;
  }

  private Object readNew(boolean array) throws IOException {
    Form form = form();
    Unusual.unless(array == form.type.isArray());
    int handle = newHandle();
    long outer = weight;
    weight = 1;
    Depth.check(++depth);
    Object object;
    if (form.type == Embedded.class) {
      object = readEmbedded();
    } else if (form.type == StandIn.class) {
      object = readStandIn();
    } else {
      weights[handle] = form.isContainer ? -1 : 0;
      object = finished(requireNonNull(form.body).read(this, handle), form);
      Census census = nodes.census();
      if (census != null && form.isCounted) {
        census.note(object, scope);
      }
    }
    depth--;
    handles[handle] = object;
    weights[handle] = weight;
    weight = outer;
    charge(weights[handle]);
    return object;
  }

  private Object finished(Object object, Form form) {
    // An object that names another in its place may name a container of its parts.
    weight = form.isContainer || object.getClass() != form.type ? weight : 1;
    return form.needsCheck ? decoded.finished(object) : object;
  }

  private Object readEmbedded() throws IOException {
    byte[] node = (byte[]) requireNonNull(readObject());
    long before = budget.hashingLeft();
    Object object = nodes.read(node, budget, depth);
    weight = node.length + before - budget.hashingLeft();
    return object;
  }

  private Object readStandIn() throws IOException {
    int kind = readUnsignedByte();
    try {
      Object object = kind == Kind.REFERENCE ? standIns.referent() : standIns.read(kind);
      Form form = nodes.forms().of(object.getClass(), scope);
      end();
      if (kind == Kind.REFERENCE) {
        Unusual.unless(!form.isContainer);
        return object;
      }
      Unusual.unless(source.u8() == TC_REFERENCE);
      source.fixed(4);
      return finished(object, form);
    } catch (ClassNotFoundException e) {
      throw new IOException(e);
    }
  }

  private Form form() throws IOException {
    if (source.skip(REFERENCE)) {
      return (Form) requireNonNull(handles[handle()]);
    }
    Source name = source.fork();
    Unusual.unless(name.u8() == TC_CLASSDESC);
    Class<?> type = scope.resolve(name.javaText());
    Form form = nodes.forms().of(type, scope);
    Descriptor descriptor = requireNonNull(form.descriptor);
    Unusual.unless(source.skip(descriptor.bytes()));
    descriptor.levels().forEach(level -> scope.resolve(level.getName()));
    int handle = newHandle();
    handles[handle] = form;
    for (int i = 1; i < descriptor.handles(); i++) {
      newHandle();
    }
    return form;
  }

  private void charge(long objects) {
    budget.hash(objects);
    weight += objects;
  }

  private int handle() {
    int handle = (int) source.fixed(4) - baseWireHandle;
    Unusual.unless(handle >= 0 && handle < nextHandle);
    return handle;
  }

  private int newHandle() {
    if (nextHandle == handles.length) {
      handles = Arrays.copyOf(handles, 2 * nextHandle);
      weights = Arrays.copyOf(weights, 2 * nextHandle);
    }
    return nextHandle++;
  }
}
