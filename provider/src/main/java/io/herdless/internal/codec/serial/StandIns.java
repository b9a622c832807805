package io.herdless.internal.codec.serial;

import static java.util.Objects.requireNonNull;

import io.herdless.internal.codec.OtherShape;
import io.herdless.internal.codec.Unconvertible;
import io.herdless.internal.codec.types.ClassShape;
import io.herdless.internal.codec.types.Classes;
import io.herdless.internal.codec.types.RecordShape;
import java.io.IOException;
import java.lang.reflect.Field;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Builds the objects that the stand-ins of one stream stand for. {@link Kind} has the bodies. */
final class StandIns {
  /** As much of a stream as a body needs. */
  interface Input {
    int readUnsignedByte() throws IOException;

    boolean readBoolean() throws IOException;

    int readInt() throws IOException;

    String readUTF() throws IOException;

    @Nullable Object readObject() throws IOException, ClassNotFoundException;

    default @Nullable Object readKey() throws IOException, ClassNotFoundException {
      return readObject();
    }
  }

  private final Input in;
  private final Classes.Scope scope;

  private final Consumer<Class<?>> filter;
  private final List<@Nullable Object> byNumber = new ArrayList<>();
  private final List<Class<?>> named = new ArrayList<>();
  private final Rehash rehash;

  /** The filter throws for a class that may not be created. */
  StandIns(Input in, Classes.Scope scope, Rehash rehash, Consumer<Class<?>> filter) {
    this.in = in;
    this.scope = scope;
    this.rehash = rehash;
    this.filter = filter;
  }

  /** Reads the rest of a reference. */
  Object referent() throws IOException {
    Object object = byNumber.get(in.readInt());
    if (object == null) {
      throw new Unconvertible("an object in the bytes is needed to build itself");
    }
    return object;
  }

  /** Reads the rest of any other body. */
  Object read(int kind) throws IOException, ClassNotFoundException {
    int number = byNumber.size();
    byNumber.add(null);
    Object object =
        switch (kind) {
          case Kind.FIELDS -> readByFields(number);
          case Kind.SUPPLEMENT -> {
            Object heir = requireNonNull(in.readObject());
            ClassShape shape = scope.classShape(heir.getClass());
            if (shape.isConstant(heir)) {
              throw new Unconvertible("the bytes would change a constant");
            }
            yield readFields(shape.inherited(), heir);
          }
          case Kind.RECORD -> readRecord();
          case Kind.RECIPE ->
              Recipe.numbered(in.readUnsignedByte()).build(readParts(new ArrayList<>()));
          case Kind.SIMPLE_KEY -> scope.simpleKeyShape().build(readParts(new ArrayList<>()));
          case Kind.LIST -> readParts(announce(number, new ArrayList<@Nullable Object>()));
          case Kind.HASH_SET -> readHashed(announce(number, new HashSet<>()));
          case Kind.LINKED_SET -> readHashed(announce(number, new LinkedHashSet<>()));
          case Kind.HASH_MAP -> readHashed(announce(number, new HashMap<>()));
          case Kind.LINKED_MAP -> readHashed(announce(number, new LinkedHashMap<>()));
          default ->
              throw new Unconvertible("the bytes have a stand-in of the unknown kind " + kind);
        };
    announce(number, object);
    var unused = in.readObject();
    return object;
  }

  private <T> T announce(int number, T object) {
    byNumber.set(number, object);
    return object;
  }

  private Object readByFields(int number) throws IOException, ClassNotFoundException {
    ClassShape shape = scope.classShape(readClass());
    // A class's own hooks are where it checks what it is given.
    if (shape.whyNotCopyable() != null || (shape.hasHooks() && !JsonTrees.isNode(shape.type()))) {
      throw new Unconvertible(
          shape.type().getName() + " is not the kind of class that the bytes say");
    }
    Object object = readFields(shape.fields(), announce(number, shape.allocate()));
    // Later references to its number must get the constant too.
    return shape.canonical(object);
  }

  private Object readFields(List<Field> fields, Object object)
      throws IOException, ClassNotFoundException {
    for (Field field : fields) {
      if (in.readBoolean()) {
        ClassShape.set(field, object, in.readObject());
      }
    }
    return object;
  }

  private Object readRecord() throws IOException, ClassNotFoundException {
    RecordShape shape = scope.recordShape(readClass());
    @Nullable Object[] values = new Object[shape.size()];
    for (int i = 0; i < values.length; i++) {
      values[i] = in.readObject();
    }
    return shape.build(values);
  }

  private List<@Nullable Object> readParts(List<@Nullable Object> parts)
      throws IOException, ClassNotFoundException {
    for (int left = in.readInt(); left > 0; left--) {
      parts.add(in.readObject());
    }
    return parts;
  }

  private Object readHashed(Object container) throws IOException, ClassNotFoundException {
    List<@Nullable Object> parts = new ArrayList<>();
    for (int left = in.readInt(); left > 0; left--) {
      parts.add(container instanceof Map && parts.size() % 2 == 0 ? in.readKey() : in.readObject());
    }
    rehash.fill(container, parts);
    return container;
  }

  private Class<?> readClass() throws IOException {
    int index = in.readInt();
    if (index >= 0) {
      return named.get(index);
    }
    Class<?> type = scope.resolve(in.readUTF());
    filter.accept(type);
    if (in.readInt() != scope.classShape(type).fingerprint()) {
      throw OtherShape.of(type);
    }
    named.add(type);
    return type;
  }
}
