package io.herdless.internal.codec.serial;

import static java.io.ObjectStreamConstants.STREAM_MAGIC;
import static java.io.ObjectStreamConstants.STREAM_VERSION;
import static java.io.ObjectStreamConstants.TC_ARRAY;
import static java.io.ObjectStreamConstants.TC_BLOCKDATA;
import static java.io.ObjectStreamConstants.TC_CLASS;
import static java.io.ObjectStreamConstants.TC_ENDBLOCKDATA;
import static java.io.ObjectStreamConstants.TC_NULL;
import static java.io.ObjectStreamConstants.TC_OBJECT;
import static java.io.ObjectStreamConstants.TC_REFERENCE;
import static java.io.ObjectStreamConstants.TC_STRING;
import static java.io.ObjectStreamConstants.baseWireHandle;
import static java.util.Objects.requireNonNull;

import com.google.protobuf.MessageLite;
import io.herdless.internal.codec.Depth;
import io.herdless.internal.codec.Embedded;
import io.herdless.internal.codec.Sink;
import io.herdless.internal.codec.StandIn;
import io.herdless.internal.codec.Unconvertible;
import io.herdless.internal.codec.heap.Immutability;
import io.herdless.internal.codec.types.ClassShape;
import io.herdless.internal.codec.types.Classes;
import io.herdless.internal.codec.types.JdkTypes;
import io.herdless.internal.codec.types.Lookups;
import io.herdless.internal.codec.types.SimpleKeyShape;
import java.io.IOException;
import java.io.Serializable;
import java.lang.invoke.MethodHandle;
import java.lang.reflect.Field;
import java.net.URI;
import java.util.Arrays;
import java.util.Collection;
import java.util.Currency;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Writes a value of ordinary objects as {@link SerialWriter} or {@link GraphWriter} would, without
 * the JDK's stream. Every release reads the result. At anything else it throws {@link Unusual}.
 */
final class QuickWriter {
  private static final int MOST_TEXT = 0xFFFF / 3;

  /** A locale or the like is embedded as a stream of its own, which pays only for a few. */
  private static final int MOST_RARE = 4;

  private static final int UNBUILT = -1;

  /** One class in this stream. */
  private static final class Use {
    final Form form;
    final boolean isLeaf;
    int handle = -1;
    int named = -1;
    boolean checked;

    Use(Form form, boolean isLeaf) {
      this.form = form;
      this.isLeaf = isLeaf;
    }
  }

  final Sink sink = new Sink(1024);

  private final Classes.Scope scope;
  private final Nodes nodes;
  private final boolean withStandIns;
  private final IdentityHashMap<Class<?>, Use> uses = new IdentityHashMap<>();
  private final IdentityHashMap<Object, Integer> handles = new IdentityHashMap<>(64);

  /**
   * By handle, while an object is being written: {@link #UNBUILT}, or a stand-in's number plus 1.
   */
  private int[] open = new int[128];

  private int nextHandle;
  private int standIns;
  private int named;
  private int rare;
  private int depth;
  private Wrapper.@Nullable Opener opener;

  private QuickWriter(Classes.Scope scope, Nodes nodes, boolean withStandIns, int depth) {
    this.scope = scope;
    this.nodes = nodes;
    this.withStandIns = withStandIns;
    this.depth = depth;
  }

  /** Returns null if the JDK's stream must do it. Without stand-ins, refuses what needs one. */
  static byte @Nullable [] write(
      Object root, Classes.Scope scope, Nodes nodes, boolean withStandIns, int depth)
      throws IOException {
    if (!Unusual.isWorthTrying(scope, depth)) {
      return null;
    }
    Census census = nodes.census();
    Runnable undo = census == null ? () -> {} : census.mark();
    Sharing sharing = nodes.sharing();
    IdentityHashMap<Object, Integer> claimedBefore = sharing == null ? null : sharing.swap(null);
    try {
      QuickWriter out = new QuickWriter(scope, nodes, withStandIns, depth);
      out.sink.fixed(STREAM_MAGIC, 2).fixed(STREAM_VERSION, 2);
      out.object(root);
      if (sharing != null) {
        sharing.claimAll(out.handles);
        sharing.claimAll(claimedBefore);
      }
      return out.sink.toArray();
    } catch (Unusual | Unconvertible e) {
      if (e instanceof Unconvertible && !withStandIns) {
        throw e;
      }
      undo.run();
      if (sharing != null) {
        sharing.swap(claimedBefore);
      }
      return null;
    }
  }

  void objects(@Nullable Object[] objects) throws IOException {
    for (Object object : objects) {
      object(object);
    }
  }

  /** Writes a value of the type with this code, as a class file has it. */
  void field(char code, @Nullable Object value) throws IOException {
    if (code == 'L' || code == '[' || value == null) {
      object(value);
      return;
    }
    switch (code) {
      case 'J' -> sink.fixed((Long) value, 8);
      case 'I' -> sink.fixed((Integer) value, 4);
      case 'Z' -> sink.u8((Boolean) value ? 1 : 0);
      case 'D' -> sink.fixed(Double.doubleToLongBits((Double) value), 8);
      case 'F' -> sink.fixed(Float.floatToIntBits((Float) value), 4);
      case 'S' -> sink.fixed((Short) value, 2);
      case 'C' -> sink.fixed((Character) value, 2);
      default -> sink.u8((Byte) value);
    }
  }

  /** Begins so many bytes of a class's own data. */
  Sink block(int length) {
    Unusual.unless(length <= 0xFF);
    return sink.u8(TC_BLOCKDATA).u8(length);
  }

  void end() {
    sink.u8(TC_ENDBLOCKDATA);
  }

  Wrapper.Opener opener() throws IOException {
    opener = opener == null ? new Wrapper.Opener() : opener;
    return opener;
  }

  private void object(@Nullable Object object) throws IOException {
    if (object == null) {
      sink.u8(TC_NULL);
      return;
    }
    Use use = object instanceof String ? null : use(object.getClass());
    if (use != null && use.isLeaf && nextHandle > 0) {
      // It is small and immutable, so it is not worth finding out whether it was written before.
      if (use.form.body != null) {
        begin(use, null);
        use.form.body.write(object, this);
      } else {
        embed(object, null);
      }
      return;
    }
    Integer handle = handles.get(object);
    if (handle != null) {
      refer(handle);
    } else if (use == null) {
      Unusual.unless(((String) object).length() <= MOST_TEXT);
      handles.put(object, newHandle());
      sink.u8(TC_STRING).javaText((String) object);
    } else {
      Depth.check(++depth);
      first(object, use);
      depth--;
    }
  }

  private void refer(int handle) throws IOException {
    Unusual.unless(open[handle] != UNBUILT);
    if (open[handle] == 0) {
      sink.u8(TC_REFERENCE).fixed(baseWireHandle + handle, 4);
    } else {
      begin(use(StandIn.class), null);
      block(5).u8(Kind.REFERENCE).fixed(open[handle] - 1, 4);
      end();
    }
  }

  private void first(Object object, Use use) throws IOException {
    Form form = use.form;
    if (object instanceof Class<?> type) {
      Use described = use(type);
      Unusual.unless(described.form.descriptor != null && isWrittenAsItself(described.form));
      sink.u8(TC_CLASS);
      describe(described);
      handles.put(object, newHandle());
    } else if (object instanceof Enum || object instanceof MessageLite || isRare(form)) {
      Unusual.unless(nextHandle > 0 && (!isRare(form) || ++rare <= MOST_RARE));
      embed(object, object);
    } else if (form.writeReplace == null || !isReplaced(object, form.writeReplace)) {
      ClassShape shape = form.shape;
      if (form.needsCheck && shape != null) {
        if (scope.nameOf(object) != null) {
          embed(object, object);
          return;
        } else if (!withStandIns
            && shape.isSerializable()
            && !shape.hasHooks()
            && shape.keptHash().isSpoiltBySerialization(object)) {
          throw new Unconvertible(shape.type().getName() + " keeps its hash in a field");
        }
        shape.check(object, scope.shapes());
      }
      if (withStandIns) {
        inGraph(object, use);
      } else {
        inPlainStream(object, use);
      }
    }
  }

  private static boolean isWrittenAsItself(Form form) {
    return requireNonNull(form.descriptor).levels().get(0) == form.type;
  }

  private static boolean isRare(Form form) {
    return form.shape == null
        && form.body == null
        && (Immutability.holdsForAll(form.type)
            || form.type == Currency.class
            || form.type == URI.class)
        && JdkTypes.isJdk(form.type)
        && !Enum.class.isAssignableFrom(form.type);
  }

  /** Writes the object's replacement, unless it has none. */
  @SuppressWarnings("ReferenceEquality")
  private boolean isReplaced(Object object, MethodHandle writeReplace) throws IOException {
    Object replacement;
    try {
      // JSON text may change a tree, which only the other writers find out.
      Unusual.unless(!JsonTrees.isNode(object.getClass()));
      replacement = writeReplace.invoke(object);
    } catch (Error e) {
      throw e;
    } catch (Throwable e) {
      throw new Unusual();
    }
    if (replacement == object) {
      return false;
    }
    Unusual.unless(
        replacement != null
            && replacement.getClass() != object.getClass()
            && scope.allows(replacement.getClass()));
    object(replacement);
    Integer handle = handles.get(replacement);
    if (handle != null) {
      handles.put(object, handle);
    }
    return true;
  }

  private void inPlainStream(Object object, Use use) throws IOException {
    ClassShape shape = use.form.shape;
    if (!(object instanceof Serializable)) {
      if (nextHandle == 0 || !nodes.hasNodeFor(object)) {
        throw new Unconvertible(object.getClass().getName() + " is not Serializable");
      }
      embed(object, object);
      return;
    } else if (shape != null && !use.checked) {
      use.checked = true;
      if (!shape.hasHooks() && Census.losesInherited(shape, object)) {
        throw new Unconvertible("Java serialization would spoil a " + shape.type().getName());
      }
    }
    Census census = nodes.census();
    if (census != null && use.form.isCounted) {
      census.note(object, scope);
    }
    asItIs(object, use);
  }

  private void inGraph(Object object, Use use) throws IOException {
    Class<?> type = use.form.type;
    ClassShape shape = use.form.shape;
    if (shape == null) {
      int kind = Kind.ofHashed(type);
      if (kind < 0) {
        asItIs(object, use);
        return;
      }
      Unusual.unless(!Lookups.isAccessOrdered(object));
      Object[] parts = requireNonNull(JdkTypes.contents(object)).toArray();
      int handle = beginStandIn(object);
      block(5).u8(kind).fixed(parts.length, 4);
      objects(parts);
      endStandIn(handle);
    } else if (shape.isSerializable() && (shape.hasHooks() || object instanceof Record)) {
      Unusual.unless(shape.inherited().isEmpty());
      asItIs(object, use);
    } else if (object instanceof Record) {
      nodes.checkRecord(object);
      int handle = beginStandIn(object);
      open[handle] = UNBUILT;
      name(Kind.RECORD, use, shape);
      objects(scope.recordShape(type).components(object));
      endStandIn(handle);
    } else {
      byFields(object, use, shape);
    }
  }

  private void byFields(Object object, Use use, ClassShape shape) throws IOException {
    if (!use.checked) {
      use.checked = true;
      Unusual.unless(
          shape.whyNotCopyable() == null
              && !use.form.type.getName().equals(SimpleKeyShape.CLASS_NAME)
              && !GsonObjects.isOne(use.form.type)
              && (shape.isSerializable()
                  || !(object instanceof Collection
                      || object instanceof Map
                      || object instanceof Map.Entry)));
    }
    int handle = beginStandIn(object);
    name(Kind.FIELDS, use, shape);
    List<Field> fields = shape.fields();
    int leftOut = 0;
    for (int i = 0; i < fields.size(); i++) {
      Field field = fields.get(i);
      Object value =
          use.form.needsCheck ? shape.state(field, object) : ClassShape.get(field, object);
      if (travels(shape, field, value, object)) {
        flags(leftOut, 1).u8(1);
        leftOut = 0;
        object(value);
      } else {
        leftOut++;
      }
    }
    if (leftOut > 0) {
      flags(leftOut, 0);
    }
    endStandIn(handle);
  }

  private Sink flags(int leftOut, int more) {
    block(leftOut + more);
    for (int i = 0; i < leftOut; i++) {
      sink.u8(0);
    }
    return sink;
  }

  /** A field that no constructor sets is null or zero without travelling. */
  private boolean travels(ClassShape shape, Field field, @Nullable Object value, Object object) {
    boolean constructed =
        !shape.inherited().isEmpty() || (shape.isSerializable() && ClassShape.isTransient(field));
    if (!constructed && (value == null || (field.getType().isPrimitive() && isZero(value)))) {
      return false;
    }
    return (!constructed && !ClassShape.isTransient(field))
        || GraphWriter.travels(shape, field, value, object, scope);
  }

  private static boolean isZero(Object value) {
    return value.equals(false) || value.equals(0) || value.equals(0L);
  }

  private void name(int kind, Use use, ClassShape shape) throws IOException {
    if (use.named >= 0) {
      block(5).u8(kind).fixed(use.named, 4);
      return;
    }
    Unusual.unless(scope.allows(shape.type()));
    use.named = named++;
    byte[] name = new Sink().javaText(shape.type().getName()).toArray();
    block(9 + name.length).u8(kind).fixed(-1, 4).raw(name).fixed(shape.fingerprint(), 4);
  }

  private int beginStandIn(Object object) throws IOException {
    int handle = begin(use(StandIn.class), object);
    open[handle] = ++standIns;
    return handle;
  }

  /** A reader passes over the stand-in's number, and over the reference to it that follows. */
  private void endStandIn(int handle) {
    open[handle] = 0;
    sink.u8(TC_NULL).u8(TC_ENDBLOCKDATA).u8(TC_REFERENCE).fixed(0, 4);
  }

  private void asItIs(Object object, Use use) throws IOException {
    Body body = use.form.body;
    if (body == null) {
      throw new Unusual();
    } else if (object instanceof Record) {
      nodes.checkRecord(object);
    }
    int handle = begin(use, object);
    open[handle] = body.isBuilt() ? UNBUILT : 0;
    body.write(object, this);
    open[handle] = 0;
  }

  private void embed(Object object, @Nullable Object identity) throws IOException {
    byte[] node = nodes.write(object, false, depth + 1);
    begin(use(Embedded.class), identity);
    begin(use(byte[].class), null);
    sink.fixed(node.length, 4).raw(node);
  }

  private int begin(Use use, @Nullable Object identity) {
    sink.u8(use.form.type.isArray() ? TC_ARRAY : TC_OBJECT);
    describe(use);
    int handle = newHandle();
    if (identity != null) {
      handles.put(identity, handle);
    }
    return handle;
  }

  private void describe(Use use) {
    if (use.handle >= 0) {
      sink.u8(TC_REFERENCE).fixed(baseWireHandle + use.handle, 4);
      return;
    }
    Descriptor descriptor = requireNonNull(use.form.descriptor);
    Unusual.unless(descriptor.levels().stream().allMatch(scope::allows));
    use.handle = nextHandle;
    nextHandle += descriptor.handles();
    sink.raw(descriptor.bytes());
  }

  private int newHandle() {
    if (nextHandle >= open.length) {
      open = Arrays.copyOf(open, 2 * nextHandle);
    }
    return nextHandle++;
  }

  private Use use(Class<?> type) throws IOException {
    Use use = uses.get(type);
    if (use == null) {
      use = new Use(nodes.forms().of(type, scope), nodes.isImmutableLeaf(type));
      uses.put(type, use);
    }
    return use;
  }
}
