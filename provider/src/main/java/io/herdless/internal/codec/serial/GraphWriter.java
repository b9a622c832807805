package io.herdless.internal.codec.serial;

import static java.util.Objects.requireNonNull;

import io.herdless.internal.codec.Budget;
import io.herdless.internal.codec.Embedded;
import io.herdless.internal.codec.Positions;
import io.herdless.internal.codec.StandIn;
import io.herdless.internal.codec.Unconvertible;
import io.herdless.internal.codec.plain.MessageEncoding;
import io.herdless.internal.codec.plain.ScalarEncoding;
import io.herdless.internal.codec.types.ClassShape;
import io.herdless.internal.codec.types.Classes;
import io.herdless.internal.codec.types.Constants;
import io.herdless.internal.codec.types.JdkTypes;
import io.herdless.internal.codec.types.Lookups;
import io.herdless.internal.codec.types.Projection;
import io.herdless.internal.codec.types.RecordShape;
import io.herdless.internal.codec.types.SimpleKeyShape;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.ObjectOutputStream;
import java.io.OutputStream;
import java.io.Serializable;
import java.lang.invoke.SerializedLambda;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.SortedSet;
import org.jspecify.annotations.Nullable;

/**
 * Writes any graph of allowed objects as one Java serialization stream, with a {@link StandIn} for
 * each object that the stream would refuse or spoil. Sharing and cycles survive.
 *
 * <p>A stream writes every later reference to a replaced object as one to its replacement. Inside a
 * cycle that would be a stand-in that is still being read. So the stand-in is written first, from
 * within the stream's hook, and the replacement is only its number. That number is also the last
 * thing in the stand-in, so the stream follows it with five bytes of back reference, which {@link
 * SerialReader} passes over.
 */
public final class GraphWriter extends ObjectOutputStream {
  private static final String MESSAGE_PROXY =
      "com.google.protobuf.GeneratedMessageLite$SerializedForm";

  /** Hides a JSON tree from the stream, which would call its {@code writeReplace}. */
  private record Tree(Object node) {}

  private final Object root;
  private final Classes.Scope scope;
  private final Nodes nodes;
  private final JsonTrees trees;
  private final IdentityHashMap<Object, StandIn> numbers = new IdentityHashMap<>();
  private final Map<Class<?>, Integer> named = new HashMap<>();
  private final Set<Class<?>> admitted = new LinkedHashSet<>();
  private final Set<Class<?>> missing = new LinkedHashSet<>();

  /** Those that can be built only from their parts, while their parts are written. */
  private final Set<Object> unbuilt = Collections.newSetFromMap(new IdentityHashMap<>());

  private @Nullable Object asItIs;

  private GraphWriter(OutputStream out, Object root, Classes.Scope scope, Nodes nodes)
      throws IOException {
    super(out);
    this.root = root;
    this.scope = scope;
    this.nodes = nodes;
    trees = new JsonTrees(root, scope);
    enableReplaceObject(true);
  }

  /** Refuses what is not data with its path, or else all the classes that are not allowed. */
  public static byte[] value(Object root, Classes.Scope scope, Nodes nodes) throws IOException {
    byte[] quick = QuickWriter.write(root, scope, nodes, true, 0);
    if (quick != null) {
      return quick;
    }
    ByteArrayOutputStream bytes = new ByteArrayOutputStream(256);
    try (GraphWriter out = new GraphWriter(bytes, root, scope, nodes)) {
      out.writePart(root);
      if (!out.missing.isEmpty()) {
        throw scope.refusal(out.missing);
      }
    }
    return bytes.toByteArray();
  }

  public static byte[] key(Object key, Classes.Scope scope, Nodes nodes) throws IOException {
    byte[] bytes = value(key, scope, nodes);
    // No map could hold a key whose hash has no end.
    int unused = key.hashCode();
    SameKey.require(
        key, SerialReader.read(bytes, scope, nodes, new Budget(bytes.length), 0), scope);
    return bytes;
  }

  @Override
  protected void annotateClass(Class<?> type) throws IOException {
    admit(type);
    Fingerprints.write(type, this, scope);
  }

  @Override
  protected void annotateProxyClass(Class<?> type) {
    throw new Unconvertible(
        "it holds a dynamic proxy of "
            + type.getInterfaces()[0].getName()
            + ", which is code and not data");
  }

  @Override
  @SuppressWarnings("ReferenceEquality")
  protected @Nullable Object replaceObject(@Nullable Object object) throws IOException {
    // The stream itself writes the exception that aborts it.
    if (object == null
        || object instanceof StandIn
        || object instanceof IOException
        || object instanceof Enum
        || object.getClass().isArray()
        || ScalarEncoding.isScalar(object)) {
      return object;
    } else if (object == asItIs) {
      asItIs = null;
      return object;
    } else if (unbuilt.contains(object)) {
      throw refusal(object, "contains itself, and can only be built from its parts");
    }
    StandIn number = numbers.get(object);
    return number != null ? number : replace(object);
  }

  private Object replace(Object object) throws IOException {
    Class<?> type = object.getClass();
    Object spoilt = trees.treeSpoiltBy(object);
    Constants.Name name = type == Object.class ? markerName(object) : scope.nameOf(object);
    if (spoilt != null) {
      return byFields(object, spoilt);
    } else if (object instanceof Tree tree) {
      return byFields(object, tree.node);
    } else if (type.getName().equals(MESSAGE_PROXY)) {
      // Reading this proxy would load whatever class it names, unchecked.
      return new Embedded(nodes.write(SerialProxy.original(object), false, 0));
    } else if (MessageEncoding.isMessage(type) || (object instanceof Method && scope.isKey())) {
      return new Embedded(nodes.write(object, false, 0));
    } else if (name != null) {
      return new Embedded(nodes.write(name, false, 0));
    } else if (type.getName().equals(SimpleKeyShape.CLASS_NAME)) {
      return built(object, Kind.SIMPLE_KEY, () -> writeParts(scope.simpleKeyShape().parts(object)));
    } else if (Projection.isOne(object)) {
      return byRecipe(object, Recipe.PROJECTION);
    } else if (object instanceof SerializedLambda || Proxy.isProxyClass(type)) {
      throw refusal(object, "is a lambda or a dynamic proxy, which is code and not data");
    } else if (GsonObjects.isOne(type)) {
      return byRecipe(object, Recipe.GSON_OBJECT);
    } else if (isGuavasView(object)) {
      return view(object);
    } else if ((Kind.ofHashed(type) >= 0 && !Lookups.isAccessOrdered(object))
        || type.getName().equals("java.util.Collections$CopiesList")) {
      return asCollection(object);
    }
    scope.shapes().check(object);
    nodes.checkRecord(object);
    return object instanceof Serializable ? serializable(object) : notSerializable(object);
  }

  /** A plain object has no class of its own to keep it, so those written so far are asked. */
  private Constants.@Nullable Name markerName(Object object) {
    for (Class<?> holder : admitted) {
      Constants.Name name = scope.classShape(holder).constants().markerName(object);
      if (name != null) {
        return name;
      }
    }
    return null;
  }

  /** Such a view holds a function, and only its members are data. */
  private boolean isGuavasView(Object object) {
    Class<?> type = object.getClass();
    return (object instanceof Collection || object instanceof Map)
        && type.getName().startsWith("com.google.common.")
        && !scope.allows(type);
  }

  private Object serializable(Object object) throws IOException {
    Class<?> type = object.getClass();
    if (JdkTypes.isJdk(type) || type.isRecord()) {
      if (ClassShape.isLive(type)) {
        throw refusal(object, "is a live resource");
      }
      return object;
    }
    ClassShape shape = scope.classShape(type);
    if (!shape.hasHooks() && shape.whyNotCopyable() == null) {
      return byFields(object, object);
    } else if (shape.inherited().isEmpty() || shape.isReplaced() || !shape.isOpen()) {
      return object;
    }
    // The stream's own handle stands for it from here on, so its number is never asked for.
    return standIn(
        new Object(),
        Kind.SUPPLEMENT,
        () -> {
          asItIs = object;
          writeObject(object);
          writeFields(shape, shape.inherited(), object);
        });
  }

  private Object notSerializable(Object object) throws IOException {
    Class<?> type = object.getClass();
    if (type.isRecord()) {
      RecordShape shape = scope.recordShape(type);
      return built(
          object,
          Kind.RECORD,
          () -> {
            writeClass(type);
            for (int i = 0; i < shape.size(); i++) {
              writePart(shape.get(object, i));
            }
          });
    } else if (scope.keepsItsClass(type)) {
      return byFields(object, object);
    }
    if (object instanceof Collection || object instanceof Map) {
      return view(object);
    }
    Recipe recipe = Recipe.of(object);
    return recipe != null ? byRecipe(object, recipe) : byFields(object, object);
  }

  /** A collection that need not keep its class must still find its members as it did. */
  private Object view(Object object) throws IOException {
    Class<?> type = object.getClass();
    boolean sorted = object instanceof SortedSet || object instanceof SortedMap;
    if (!sorted && !Lookups.haveRule(object, scope)) {
      return asCollection(object);
    }
    Recipe recipe = Recipe.of(object);
    if (recipe != null) {
      return byRecipe(object, recipe);
    } else if (JdkTypes.isJdk(type) || !scope.allows(type)) {
      throw refusal(
          object,
          "finds its members by a rule of its own, which a copy would lack. Copy it into a"
              + " plain collection, or into a TreeMap or TreeSet with that rule");
    }
    return byFields(object, object);
  }

  private Object byRecipe(Object object, Recipe recipe) throws IOException {
    return built(
        object,
        Kind.RECIPE,
        () -> {
          writeByte(recipe.number());
          writeParts(recipe.takeApart(object));
        });
  }

  private Object asCollection(Object object) throws IOException {
    int kind;
    if (object instanceof Map) {
      kind = object.getClass() == HashMap.class ? Kind.HASH_MAP : Kind.LINKED_MAP;
    } else if (object instanceof Set) {
      kind = object.getClass() == HashSet.class ? Kind.HASH_SET : Kind.LINKED_SET;
    } else {
      kind = Kind.LIST;
    }
    return standIn(object, kind, () -> writeParts(requireNonNull(JdkTypes.contents(object))));
  }

  private Object byFields(Object replaced, Object object) throws IOException {
    ClassShape shape = scope.classShape(object.getClass());
    String obstacle = shape.whyNotCopyable();
    if (obstacle != null) {
      throw refusal(object, obstacle);
    } else if (scope.isKey() && object.getClass() == Object.class) {
      throw refusal(object, "has nothing but its identity to tell it from another");
    }
    return standIn(
        replaced,
        Kind.FIELDS,
        () -> {
          writeClass(shape.type());
          writeFields(shape, shape.fields(), object);
        });
  }

  private Object built(Object object, int kind, StandIn.Body body) throws IOException {
    unbuilt.add(object);
    Object number = standIn(object, kind, body);
    unbuilt.remove(object);
    return number;
  }

  private Object standIn(Object object, int kind, StandIn.Body body) throws IOException {
    int index = numbers.size();
    StandIn number =
        new StandIn(
            () -> {
              writeByte(Kind.REFERENCE);
              writeInt(index);
            });
    numbers.put(object, number);
    writeObject(
        new StandIn(
            () -> {
              writeByte(kind);
              body.write();
              writeObject(number);
            }));
    return number;
  }

  /** A flag before each field says whether it travels. */
  private void writeFields(ClassShape shape, List<Field> fields, Object object) throws IOException {
    for (Field field : fields) {
      Object value = Positions.orElse(object, shape.state(field, object));
      boolean travels = travels(shape, field, value, object, scope);
      writeBoolean(travels);
      if (travels) {
        writePart(
            JsonTrees.isNode(shape.type()) && value instanceof List<?> items
                ? new ArrayList<>(items.stream().map(GraphWriter::hidden).toList())
                : value);
      }
    }
  }

  static boolean travels(
      ClassShape shape, Field field, @Nullable Object value, Object object, Classes.Scope scope) {
    if (shape.keptHash().isEager(field)) {
      return true;
    }
    return ClassShape.isTransient(field)
        ? Transients.travels(shape, field, value, object, scope)
        : !scope.isRemade(shape, field, value);
  }

  private void writeParts(Collection<?> parts) throws IOException {
    // The copy keeps the count true to the members of a concurrent collection.
    Object[] copy = parts.toArray();
    writeInt(copy.length);
    for (Object part : copy) {
      writePart(part);
    }
  }

  private void writePart(@Nullable Object part) throws IOException {
    writeObject(hidden(part));
  }

  private static @Nullable Object hidden(@Nullable Object part) {
    return part != null && JsonTrees.isNode(part.getClass()) ? new Tree(part) : part;
  }

  /** A class is its place among those named so far, or -1, its name and its fingerprint. */
  private void writeClass(Class<?> type) throws IOException {
    Integer index = named.putIfAbsent(type, named.size());
    writeInt(index == null ? -1 : index);
    if (index == null) {
      admit(type);
      writeUTF(type.getName());
      writeInt(scope.classShape(type).fingerprint());
    }
  }

  private void admit(Class<?> type) {
    if (!scope.allows(type)) {
      missing.add(type);
    } else if (Fingerprints.canChange(type)) {
      admitted.add(type);
    }
  }

  private Unconvertible refusal(Object object, String obstacle) {
    String path = Parts.pathTo(object, root, scope);
    return new Unconvertible(
        "a "
            + object.getClass().getName()
            + (path == null ? "" : ", at " + path + ",")
            + " "
            + obstacle
            + ". Leave it out, make its field transient, or give the cache a Codec");
  }
}
