package io.herdless.internal.codec.tagged;

import static java.util.Objects.requireNonNull;

import com.google.protobuf.MessageLite;
import io.herdless.internal.codec.Budget;
import io.herdless.internal.codec.Depth;
import io.herdless.internal.codec.Sink;
import io.herdless.internal.codec.Unconvertible;
import io.herdless.internal.codec.serial.SerialWriter;
import io.herdless.internal.codec.serial.Sharing;
import io.herdless.internal.codec.types.ClassShape;
import io.herdless.internal.codec.types.Classes;
import io.herdless.internal.codec.types.Constants;
import io.herdless.internal.codec.types.JdkTypes;
import io.herdless.internal.codec.types.Lookups;
import io.herdless.internal.codec.types.Methods;
import io.herdless.internal.codec.types.RecordShape;
import io.herdless.internal.codec.types.SimpleKeyShape;
import java.io.IOException;
import java.io.Serializable;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Date;
import java.util.HashMap;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.LinkedList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * Writes one object as tagged nodes.
 *
 * <p>A key is written by content alone: all lists are one kind of list, and sets and maps are
 * sorted by their bytes, which is why a key spells out each class name. A value keeps its
 * collections' classes and order, and names a class once.
 */
final class TreeWriter {
  enum Mode {
    VALUE,
    KEY,
    /** Inside a key's Java serialization, which is checked as a whole. */
    PART_OF_KEY
  }

  private static final Map<Class<?>, Integer> COLLECTION_TAGS =
      Map.of(
          ArrayList.class, Tag.LIST,
          LinkedList.class, Tag.LINKED_LIST,
          LinkedHashSet.class, Tag.SET,
          HashSet.class, Tag.HASH_SET,
          LinkedHashMap.class, Tag.MAP,
          HashMap.class, Tag.HASH_MAP);

  private final EmbeddedNodes nodes;
  private final Classes.Scope scope;
  private final Mode mode;
  private final List<Class<?>> named = new ArrayList<>();

  /** The mutable objects in the outermost container of a value, while that is written. */
  private @Nullable IdentityHashMap<Object, Integer> contained;

  private final List<Object> enclosing = new ArrayList<>(0);
  private boolean usedSerialization;
  private boolean abandoned;

  TreeWriter(EmbeddedNodes nodes, Mode mode) {
    this.nodes = nodes;
    this.scope = nodes.scope();
    this.mode = mode;
  }

  boolean usedSerialization() {
    return usedSerialization;
  }

  /** Writes an object that must decode to an instance of {@code slot}. */
  void write(Sink out, @Nullable Object object, Class<?> slot, int depth) throws IOException {
    Depth.check(depth);
    if (object == null || abandoned) {
      out.u8(Tag.NULL);
      return;
    }
    Class<?> type = object.getClass();
    Leaf<?> leaf = Leaf.ofType(type);
    if (leaf != null) {
      if (mode == Mode.VALUE && (type == Date.class || type == byte[].class)) {
        noteMutable(object);
      }
      leaf.write(out, object);
    } else if (object instanceof Enum<?> constant) {
      writeClass(out.u8(Tag.ENUM), constant.getDeclaringClass());
      out.text(constant.name());
    } else if ((type.isRecord() ? object : scope.nameOf(object)) instanceof Constants.Name name) {
      if (nodes.sharing() != null) {
        throw new Unconvertible("a tree would name a constant again for each row that holds it");
      }
      writeClass(out.u8(Tag.CONSTANT), name.type());
      out.text(name.fields()).text(name.state());
    } else if (object instanceof Method method && scope.isKey()) {
      writeClass(out.u8(Tag.METHOD), method.getDeclaringClass());
      out.text(Methods.nameOf(method));
    } else if (mode != Mode.VALUE && nodes.order().isOutside() && judgesItself(object)) {
      writeJudge(out, object, slot, depth);
    } else if (type.isRecord()) {
      writeRecord(out, object, depth);
    } else if (object instanceof MessageLite) {
      writeClass(out.u8(Tag.MESSAGE), type);
      out.sized(scope.messageEncoding(type).encode(object));
    } else if (object instanceof Optional<?> optional) {
      write(out.u8(Tag.OPTIONAL), optional.orElse(null), Object.class, depth + 1);
    } else if (type.getName().equals(SimpleKeyShape.CLASS_NAME)) {
      writeAll(out.u8(Tag.SIMPLE_KEY), scope.simpleKeyShape().parts(object), Object.class, depth);
    } else if (object instanceof Collection
        || object instanceof Map
        || object instanceof Object[]) {
      if (mode == Mode.VALUE) {
        writeValueContainer(out, object, depth);
      } else if (!type.isArray()
          && (scope.isMoreThanItsContents(type) || Lookups.showRule(object))) {
        writeObject(out, object, depth);
      } else {
        writeKeyContainer(out, object, slot, depth);
      }
    } else if (mode == Mode.KEY) {
      writeObject(out, object, depth);
    } else {
      writeSerialized(out, object, depth);
    }
  }

  /** Whether it is not known how a part of a key compares the sets and maps in it. */
  private boolean judgesItself(Object part) {
    Class<?> type = part.getClass();
    if (!type.isRecord() && (part instanceof Collection || part instanceof Map)) {
      return scope.isMoreThanItsContents(type);
    }
    return !(part instanceof Object[]
        || part instanceof Optional
        || type.getName().equals(SimpleKeyShape.CLASS_NAME));
  }

  /** Leaves the order of the sets and maps in it out only if its own {@code equals} does. */
  private void writeJudge(Sink out, Object part, Class<?> slot, int depth) throws IOException {
    KeyOrder order = nodes.order();
    try {
      Sink first = new Sink();
      order.watch();
      write(first, part, slot, depth);
      byte[] bytes = first.toArray();
      if (order.wasErased() && !equalsItsCopy(part, bytes, depth)) {
        order.keep();
        write(out, part, slot, depth);
      } else {
        out.raw(bytes);
      }
    } finally {
      order.leave();
    }
  }

  private boolean equalsItsCopy(Object part, byte[] bytes, int depth) throws IOException {
    return JdkTypes.overrides(part.getClass(), "equals", Object.class)
        && part.equals(nodes.read(bytes, new Budget(bytes.length), depth));
  }

  private void writeClass(Sink out, Class<?> type) {
    if (type == scope.declared()) {
      out.unsigned(Tag.DECLARED_CLASS);
      return;
    }
    int index = named.indexOf(type);
    if (index >= 0) {
      out.unsigned((long) Tag.FIRST_SEEN_CLASS + index);
      return;
    }
    if (!scope.allows(type)) {
      throw scope.refusal(List.of(type));
    }
    out.unsigned(Tag.NAMED_CLASS).text(type.getName());
    if (type.isRecord()) {
      out.fixed(scope.recordShape(type).fingerprint(), 4);
    }
    if (mode == Mode.VALUE) {
      named.add(type);
    }
  }

  private void writeRecord(Sink out, Object record, int depth) throws IOException {
    writeClass(out.u8(Tag.RECORD), record.getClass());
    nodes.checkRecord(record);
    RecordShape shape = scope.recordShape(record.getClass());
    for (int i = 0; i < shape.size(); i++) {
      write(out, shape.get(record, i), shape.type(i), depth + 1);
    }
  }

  /**
   * Whether a key of this class may be built from its fields, with no hook of its own to check
   * them.
   */
  static boolean canWriteByFields(Class<?> type, Classes.Scope scope) {
    if (JdkTypes.isJdk(type) || type.isArray()) {
      return false;
    }
    ClassShape shape = scope.classShape(type);
    return shape.whyNotCopyable() == null && (!shape.hasHooks() || scope.isOwn(type));
  }

  /** Java serialization comes first, since those are the bytes that every release gives the key. */
  private void writeObject(Sink out, Object object, int depth) throws IOException {
    if (mode != Mode.KEY || !canWriteByFields(object.getClass(), scope)) {
      writeSerialized(out, object, depth);
      return;
    }
    if (object instanceof Serializable) {
      int start = out.size();
      boolean usedBefore = usedSerialization;
      try {
        writeSerialized(out, object, depth);
        return;
      } catch (IOException | Unconvertible notWhole) {
        out.truncate(start);
        usedSerialization = usedBefore;
      }
    }
    writeFields(out, object, depth);
  }

  @SuppressWarnings("ReferenceEquality")
  private void writeFields(Sink out, Object object, int depth) throws IOException {
    for (Object outer : enclosing) {
      if (outer == object) {
        throw new Unconvertible("it contains itself");
      }
    }
    ClassShape shape = scope.classShape(object.getClass());
    writeClass(out.u8(Tag.OBJECT), shape.type());
    out.fixed(shape.fingerprint(), 4);
    shape.check(object, scope.shapes());
    boolean withTransients = !ignoresTransients(shape, object);
    enclosing.add(object);
    for (Field field : shape.fields()) {
      Object value = shape.state(field, object);
      boolean travels;
      if (shape.keptHash().isEager(field)) {
        travels = !shape.keptHash().isRenewed(object, scope.shapes());
      } else {
        travels =
            ClassShape.isTransient(field) ? withTransients : !scope.isRemade(shape, field, value);
      }
      out.u8(travels ? 1 : 0);
      if (travels) {
        write(out, value, field.getType(), depth + 1);
      }
    }
    enclosing.remove(enclosing.size() - 1);
  }

  /** Whether the key equals a copy that lacks its transient fields, such as a cached hash. */
  private static boolean ignoresTransients(ClassShape shape, Object key) {
    if (!shape.definesEquals() || shape.fields().stream().noneMatch(ClassShape::isTransient)) {
      return false;
    }
    Object copy = shape.allocate();
    shape.fields().stream()
        .filter(field -> !ClassShape.isTransient(field))
        .forEach(field -> ClassShape.set(field, copy, ClassShape.get(field, key)));
    try {
      return key.equals(copy);
    } catch (RuntimeException readsThem) {
      return false;
    }
  }

  private void writeArray(Sink out, Object[] array, int depth) throws IOException {
    writeClass(out.u8(Tag.ARRAY), array.getClass());
    writeAll(out, Arrays.asList(array), array.getClass().getComponentType(), depth);
  }

  private void writeAll(Sink out, Collection<?> items, Class<?> slot, int depth)
      throws IOException {
    // The copy keeps the count true to the items of a concurrent collection.
    Object[] copy = items.toArray();
    out.unsigned(copy.length);
    for (Object item : copy) {
      write(out, item, slot, depth + 1);
    }
  }

  private void writeKeyContainer(Sink out, Object object, Class<?> slot, int depth)
      throws IOException {
    if (object instanceof Object[] array) {
      writeArray(out, array, depth);
    } else if (object instanceof List<?> list && slot.isAssignableFrom(ArrayList.class)) {
      writeAll(out.u8(Tag.LIST), list, Object.class, depth);
    } else if (object instanceof Map
        ? slot.isAssignableFrom(LinkedHashMap.class)
        : object instanceof Set && slot.isAssignableFrom(LinkedHashSet.class)) {
      writeMembers(out, object, depth);
    } else {
      writeSerialized(out, object, depth);
    }
  }

  private void writeMembers(Sink out, Object container, int depth) throws IOException {
    boolean map = container instanceof Map;
    Object[] items = requireNonNull(JdkTypes.contents(container)).toArray();
    int perEntry = map ? 2 : 1;
    List<byte[]> entries = new ArrayList<>();
    for (int i = 0; i < items.length; i += perEntry) {
      Sink entry = new Sink();
      for (int j = 0; j < perEntry; j++) {
        write(entry, items[i + j], Object.class, depth + 1);
      }
      entries.add(entry.toArray());
    }
    if (nodes.order().isPartOfKey(container, entries)) {
      out.u8(map ? Tag.ORDERED_MAP : Tag.ORDERED_SET);
    } else {
      out.u8(map ? Tag.MAP : Tag.SET);
      entries.sort(Arrays::compareUnsigned);
    }
    out.unsigned(items.length);
    entries.forEach(out::raw);
  }

  /**
   * If anything inside the outermost container needs Java serialization, or a mutable object in it
   * appears twice, the whole container gets it: one stream describes each class once, and keeps
   * objects that are shared, shared.
   */
  private void writeValueContainer(Sink out, Object object, int depth) throws IOException {
    if (!(object instanceof Serializable) && scope.keepsItsClass(object.getClass())) {
      throw new Unconvertible("a copy would not be a " + object.getClass().getName());
    }
    Object container = object instanceof Serializable ? object : serializableCopy(object);
    Integer tag = container instanceof Object[] ? Integer.valueOf(Tag.ARRAY) : tagOf(container);
    if (tag == null) {
      writeSerialized(out, container, depth);
      return;
    }
    boolean outermost = contained == null;
    IdentityHashMap<Object, Integer> mutable =
        contained == null ? new IdentityHashMap<>(4) : contained;
    contained = mutable;
    if (!JdkTypes.isImmutableCollection(container)) {
      noteMutable(container);
    }
    int start = out.size();
    int namedBefore = named.size();
    if (container instanceof Object[] array) {
      writeArray(out, array, depth);
    } else {
      writeAll(out.u8(tag), requireNonNull(JdkTypes.contents(container)), Object.class, depth);
    }
    if (!outermost) {
      return;
    }
    contained = null;
    Sharing sharing = nodes.sharing();
    if (abandoned) {
      abandoned = false;
      out.truncate(start);
      named.subList(namedBefore, named.size()).clear();
      writeSerialized(out, container, depth);
    } else if (sharing != null) {
      sharing.claimAll(mutable);
    }
  }

  private void noteMutable(Object object) {
    Sharing sharing = nodes.sharing();
    if (object instanceof byte[] bytes && bytes.length == 0) {
      return;
    } else if (contained != null) {
      abandoned |= contained.put(object, 0) != null;
    } else if (sharing != null) {
      sharing.claim(object);
    }
  }

  private static @Nullable Integer tagOf(Object container) {
    if (!JdkTypes.isImmutableCollection(container)) {
      return Lookups.isAccessOrdered(container) ? null : COLLECTION_TAGS.get(container.getClass());
    }
    return container instanceof List
        ? Tag.IMMUTABLE_LIST
        : container instanceof Set ? Tag.IMMUTABLE_SET : Tag.IMMUTABLE_MAP;
  }

  private Object serializableCopy(Object container) {
    if (container instanceof SortedMap<?, ?> map) {
      return new TreeMap<>(map);
    } else if (container instanceof SortedSet<?> set) {
      return new TreeSet<>(set);
    } else if (Lookups.haveRule(container, scope)) {
      throw new Unconvertible("a plain copy would not find the same members");
    } else if (container instanceof Map<?, ?> map) {
      return new LinkedHashMap<>(map);
    }
    return container instanceof Set<?> set
        ? new LinkedHashSet<>(set)
        : new ArrayList<>((Collection<?>) container);
  }

  private void writeSerialized(Sink out, Object object, int depth) throws IOException {
    if (contained != null) {
      abandoned = true;
      return;
    }
    usedSerialization = true;
    out.u8(Tag.SERIALIZED)
        .sized(
            switch (mode) {
              case VALUE -> SerialWriter.value(object, scope, nodes, depth);
              case KEY -> SerialWriter.key(object, scope, nodes, depth);
              case PART_OF_KEY -> SerialWriter.partOfKey(object, scope, nodes, depth);
            });
  }
}
