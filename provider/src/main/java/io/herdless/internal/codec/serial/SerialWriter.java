package io.herdless.internal.codec.serial;

import io.herdless.internal.codec.Blob;
import io.herdless.internal.codec.Budget;
import io.herdless.internal.codec.Embedded;
import io.herdless.internal.codec.Unconvertible;
import io.herdless.internal.codec.plain.ScalarEncoding;
import io.herdless.internal.codec.types.ClassShape;
import io.herdless.internal.codec.types.Classes;
import io.herdless.internal.codec.types.JdkTypes;
import io.herdless.internal.codec.types.Shapes;
import io.herdless.internal.codec.types.SimpleKeyShape;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.ObjectOutputStream;
import java.io.OutputStream;
import java.io.Serializable;
import java.lang.reflect.Proxy;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Java serialization, with tagged nodes standing in for what it cannot write, or cannot write
 * canonically. This is the form that every release reads. What it refuses or spoils goes to {@link
 * GraphWriter}.
 *
 * <p>A plain stream shows which objects are the same instance, and each collection's class and
 * capacity. For a key, everything below the root is therefore replaced by its tagged node, and
 * equal nodes by one instance. A key that does not survive that, for a cycle or a field of a
 * concrete collection class, is written with only its equal strings and numbers merged.
 */
public final class SerialWriter extends ObjectOutputStream {

  private static final String MESSAGE_PROXY =
      "com.google.protobuf.GeneratedMessageLite$SerializedForm";
  private static final String COPIES = "java.util.Collections$CopiesList";

  private enum Style {
    VALUE,
    CANONICAL_KEY,
    LOOSE_KEY
  }

  private final Classes.Scope scope;
  private final Nodes nodes;
  private final JsonTrees trees;
  private final Style style;
  private final int depth;
  private final Map<Object, Object> merged = new HashMap<>();
  private final List<Object> written = new ArrayList<>();
  private boolean pastRoot;
  private byte @Nullable [] lastNode;

  private SerialWriter(
      OutputStream out, Object root, Classes.Scope scope, Nodes nodes, Style style, int depth)
      throws IOException {
    super(out);
    this.scope = scope;
    this.nodes = nodes;
    trees = new JsonTrees(root, scope);
    this.style = style;
    this.depth = depth;
    enableReplaceObject(true);
  }

  public static byte[] value(Object object, Classes.Scope scope, Nodes nodes, int depth)
      throws IOException {
    byte[] quick = QuickWriter.write(object, scope, nodes, false, depth);
    return quick != null ? quick : serialize(object, scope, nodes, Style.VALUE, depth);
  }

  public static byte[] partOfKey(Object object, Classes.Scope scope, Nodes nodes, int depth)
      throws IOException {
    return serialize(object, scope, nodes, Style.CANONICAL_KEY, depth);
  }

  /** Refuses a key that would not come back equal, since an unequal one could have its bytes. */
  public static byte[] key(Object key, Classes.Scope scope, Nodes nodes, int depth)
      throws IOException {
    try {
      return checkedKey(key, scope, nodes, Style.CANONICAL_KEY, depth);
    } catch (IOException | RuntimeException | StackOverflowError notCanonical) {
      return checkedKey(key, scope, nodes, Style.LOOSE_KEY, depth);
    }
  }

  private static byte[] checkedKey(
      Object key, Classes.Scope scope, Nodes nodes, Style style, int depth) throws IOException {
    byte[] bytes = serialize(key, scope, nodes, style, depth);
    Object copy = SerialReader.read(bytes, scope, nodes, new Budget(bytes.length), depth);
    SameKey.require(key, copy, scope);
    return bytes;
  }

  private static byte[] serialize(
      Object object, Classes.Scope scope, Nodes nodes, Style style, int depth) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream(256);
    try (SerialWriter out = new SerialWriter(bytes, object, scope, nodes, style, depth)) {
      out.writeObject(object);
      Sharing sharing = nodes.sharing();
      if (sharing != null && (depth > 0 || !sharing.isEmpty())) {
        sharing.claimAll(out.objectsFrom(object));
      }
    }
    return bytes.toByteArray();
  }

  /**
   * The objects in this stream. Its hook sees only the proxy of one that has a {@code
   * writeReplace}, and that is a new object in each stream. So those are sought in what holds them.
   */
  private IdentityHashMap<Object, Integer> objectsFrom(Object root) {
    IdentityHashMap<Object, Integer> all = new IdentityHashMap<>(written.size());
    written.add(root);
    for (int i = 0; i < written.size(); i++) {
      if (all.put(written.get(i), 0) == null) {
        partsOf(written.get(i)).stream().filter(this::hasProxy).forEach(written::add);
      }
    }
    return all;
  }

  private boolean hasProxy(@Nullable Object part) {
    return part instanceof Serializable
        && (JdkTypes.isJdk(part.getClass())
            ? part instanceof EnumSet || JdkTypes.isImmutableCollection(part)
            : scope.classShape(part.getClass()).isReplaced());
  }

  /** A wrapper is not asked, since what it wraps may not be loaded, and is written by itself. */
  private Collection<?> partsOf(Object object) {
    Class<?> type = object.getClass();
    if (object instanceof Object[] array) {
      return Arrays.asList(array);
    } else if (JdkTypes.isJdk(type)) {
      boolean wraps = type.isMemberClass() && !JdkTypes.isImmutableCollection(object);
      Collection<?> contents = wraps ? null : JdkTypes.contents(object);
      return contents == null ? List.of() : contents;
    }
    ClassShape shape = scope.classShape(type);
    return shape.fields().stream()
        .filter(field -> shape.isOpen() && !ClassShape.isTransient(field))
        .map(field -> ClassShape.get(field, object))
        .toList();
  }

  @Override
  protected void annotateClass(Class<?> type) throws IOException {
    Fingerprints.write(type, this, scope);
  }

  @Override
  protected @Nullable Object replaceObject(@Nullable Object object) throws IOException {
    boolean root = !pastRoot;
    pastRoot = true;
    // The stream itself writes the exception that aborts it.
    if (object == null || object == lastNode || object instanceof IOException) {
      return object;
    }
    String name = object.getClass().getName();
    if (scope.nameOf(object) != null) {
      return embed(object);
    } else if (object instanceof Proxy
        || (!(object instanceof Serializable) && (root || !nodes.hasNodeFor(object)))) {
      throw new Unconvertible(name + " is not Serializable");

    } else if (trees.treeSpoiltBy(object) != null) {
      throw new Unconvertible("JSON text would change a tree's numbers");
    }
    if (wouldSpoilItsHash(object)) {
      throw new Unconvertible(name + " keeps its hash in a field");
    }
    scope.shapes().check(object);
    Census census = nodes.census();
    if (census != null) {
      census.note(object, scope);
    }
    if (object instanceof Serializable
        && !ScalarEncoding.isScalar(object)
        && style == Style.VALUE) {
      nodes.checkRecord(object);
      written.add(object);
    }
    if (name.equals(COPIES)) {
      // A few bytes could claim any length, so no reader accepts this class.
      return style == Style.CANONICAL_KEY ? embed(object) : new ArrayList<>((List<?>) object);
    } else if (root) {
      return object;
    } else if (name.equals(MESSAGE_PROXY)) {
      // Reading this proxy would load whatever class it names, unchecked.
      return embed(SerialProxy.original(object));
    } else if (style == Style.CANONICAL_KEY && !(object instanceof String)) {
      return embed(SerialProxy.collectionOrSelf(object));
    } else if (!(object instanceof Serializable) || name.equals(SimpleKeyShape.CLASS_NAME)) {
      return embed(object);
    } else if (style != Style.VALUE && ScalarEncoding.isScalar(object)) {
      return merged.computeIfAbsent(object, first -> first);
    }
    return object;
  }

  /** A reader mends an eager hash that is this JVM's own, but it would be in a key's bytes. */
  private boolean wouldSpoilItsHash(Object object) {
    ClassShape shape = Shapes.hasShape(object) ? scope.classShape(object.getClass()) : null;
    return shape != null
        && shape.keptHash().exists()
        && !shape.hasHooks()
        && (shape.keptHash().isSpoiltBySerialization(object)
            || (style != Style.VALUE && shape.keptHash().isRenewed(object, scope.shapes())));
  }

  private Object embed(Object object) throws IOException {
    Embedded embedded = new Embedded(nodes.write(object, style != Style.VALUE, depth + 2));
    lastNode = embedded.node;
    return style == Style.VALUE
        ? embedded
        : merged.computeIfAbsent(new Blob(embedded.node), node -> embedded);
  }
}
