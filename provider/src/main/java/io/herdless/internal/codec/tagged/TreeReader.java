package io.herdless.internal.codec.tagged;

import io.herdless.internal.codec.Budget;
import io.herdless.internal.codec.Depth;
import io.herdless.internal.codec.OtherShape;
import io.herdless.internal.codec.Source;
import io.herdless.internal.codec.Unconvertible;
import io.herdless.internal.codec.plain.MessageEncoding;
import io.herdless.internal.codec.serial.Records;
import io.herdless.internal.codec.serial.SerialReader;
import io.herdless.internal.codec.types.ClassShape;
import io.herdless.internal.codec.types.Classes;
import io.herdless.internal.codec.types.Constants;
import io.herdless.internal.codec.types.JdkTypes;
import io.herdless.internal.codec.types.Methods;
import io.herdless.internal.codec.types.RecordShape;
import io.herdless.internal.codec.types.Table;
import java.io.IOException;
import java.lang.reflect.Array;
import java.lang.reflect.Field;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.LinkedList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Reads what {@link TreeWriter} wrote. No node refers to another and no count sizes an allocation,
 * so the result is a tree in proportion to the input.
 */
final class TreeReader {
  private final Source in;
  private final EmbeddedNodes nodes;
  private final Classes.Scope scope;
  private final Budget budget;
  private final List<Class<?>> named = new ArrayList<>();

  TreeReader(Source in, EmbeddedNodes nodes, Budget budget) {
    this.in = in;
    this.nodes = nodes;
    this.scope = nodes.scope();
    this.budget = budget;
  }

  /** Reads one node that is not null and that ends the input. */
  Object readWhole(int depth) throws IOException {
    Object object = read(depth);
    if (object == null || in.remaining() > 0) {
      throw new Unconvertible("the bytes are not exactly one object");
    }
    return object;
  }

  private @Nullable Object read(int depth) throws IOException {
    Depth.check(depth);
    int tag = in.u8();
    Leaf<?> leaf = Leaf.ofTag(tag);
    if (leaf != null) {
      return leaf.reader().apply(in);
    }
    return switch (tag) {
      case Tag.NULL -> null;
      case Tag.ENUM -> scope.enumEncoding(readClass(Class::isEnum)).constant(in.text());
      case Tag.RECORD -> readRecord(depth);
      case Tag.MESSAGE ->
          scope.messageEncoding(readClass(MessageEncoding::isMessage)).decode(in.sized());
      case Tag.ARRAY -> readArray(depth);
      case Tag.OPTIONAL -> Optional.ofNullable(read(depth + 1));
      case Tag.SIMPLE_KEY -> scope.simpleKeyShape().build(readAll(depth));
      case Tag.SERIALIZED -> SerialReader.read(in.sized(), scope, nodes, budget, depth);
      case Tag.LIST -> readAll(depth);
      case Tag.LINKED_LIST -> readLinkedList(depth);
      case Tag.IMMUTABLE_LIST -> readAll(depth).stream().toList();
      case Tag.OBJECT -> readObject(depth);
      case Tag.CONSTANT ->
          scope
              .shapes()
              .constant(
                  new Constants.Name(readClass(TreeReader::hasMembers), in.text(), in.text()));
      case Tag.METHOD ->
          Methods.find(readClass(type -> scope.isKey() && hasMembers(type)), in.text());
      case Tag.ORDERED_SET -> readOrderedSet(depth);
      case Tag.ORDERED_MAP -> readMap(new KeyOrder.OrderedMap(), depth);
      case Tag.SET ->
          new LinkedHashSet<>(scope.isKey() ? KeyOrder.natural(readAll(depth)) : readAll(depth));
      case Tag.HASH_SET -> new HashSet<>(readAll(depth));
      case Tag.IMMUTABLE_SET -> Set.copyOf(readAll(depth));
      case Tag.MAP -> {
        Map<?, ?> map = readMap(new LinkedHashMap<>(), depth);
        yield scope.isKey() ? KeyOrder.natural(map) : map;
      }
      case Tag.HASH_MAP -> readMap(new HashMap<>(), depth);
      case Tag.IMMUTABLE_MAP -> Map.copyOf(readMap(new HashMap<>(), depth));
      default -> throw new Unconvertible("the bytes have the unknown tag " + tag);
    };
  }

  private static boolean hasMembers(Class<?> type) {
    return !JdkTypes.isJdk(type) && !type.isArray();
  }

  private Class<?> readClass(Predicate<Class<?>> fitsTag) {
    long code = in.unsigned();
    Class<?> type;
    if (code == Tag.DECLARED_CLASS) {
      type = scope.declared();
    } else if (code == Tag.NAMED_CLASS) {
      type = scope.resolve(in.text());
      if (type.isRecord() && (int) in.fixed(4) != scope.recordShape(type).fingerprint()) {
        throw new OtherShape(
            type.getName(),
            "record " + type.getName() + " has other components on the node that wrote it");
      }
      named.add(type);
    } else {
      type = named.get(Math.toIntExact(code - Tag.FIRST_SEEN_CLASS));
    }
    if (!fitsTag.test(type)) {
      throw new Unconvertible(type.getName() + " is not the kind of class that the bytes say");
    }
    return type;
  }

  private Object readRecord(int depth) throws IOException {
    RecordShape shape = scope.recordShape(readClass(Class::isRecord));
    @Nullable Object[] values = new Object[shape.size()];
    for (int i = 0; i < values.length; i++) {
      values[i] = read(depth + 1);
    }
    // A value's records were checked as they were written. A key is written on each get, and is
    // read only for a loader.
    return scope.isKey() ? new Records(scope).build(shape, values) : shape.build(values);
  }

  private Object readObject(int depth) throws IOException {
    ClassShape shape =
        scope.classShape(
            readClass(type -> scope.isKey() && TreeWriter.canWriteByFields(type, scope)));
    if ((int) in.fixed(4) != shape.fingerprint()) {
      throw OtherShape.of(shape.type());
    }
    Object object = shape.allocate();
    for (Field field : shape.fields()) {
      if (in.u8() != 0) {
        ClassShape.set(field, object, read(depth + 1));
      }
    }
    shape.keptHash().renew(object, scope.shapes());
    Table table = shape.table();
    if (table != null) {
      table.check(object, key -> {});
    }
    return shape.canonical(object);
  }

  private Object readOrderedSet(int depth) throws IOException {
    KeyOrder.OrderedSet set = new KeyOrder.OrderedSet();
    set.addAll(readAll(depth));
    return set;
  }

  private Object readArray(int depth) throws IOException {
    Class<?> component = readClass(Object[].class::isAssignableFrom).getComponentType();
    List<@Nullable Object> items = readAll(depth);
    return items.toArray((Object[]) Array.newInstance(component, items.size()));
  }

  private List<@Nullable Object> readAll(int depth) throws IOException {
    int count = in.count();
    List<@Nullable Object> items = new ArrayList<>(Math.min(count, 256));
    for (int i = 0; i < count; i++) {
      items.add(read(depth + 1));
    }
    return items;
  }

  @SuppressWarnings("JdkObsolete")
  private Object readLinkedList(int depth) throws IOException {
    return new LinkedList<>(readAll(depth));
  }

  private Map<?, ?> readMap(Map<@Nullable Object, @Nullable Object> map, int depth)
      throws IOException {
    int count = in.count();
    if (count % 2 != 0) {
      throw new Unconvertible("a map in the bytes has a key without a value");
    }
    for (int i = 0; i < count; i += 2) {
      budget.enterMapKey();
      Object key = read(depth + 1);
      budget.leaveMapKey();
      map.put(key, read(depth + 1));
    }
    return map;
  }
}
