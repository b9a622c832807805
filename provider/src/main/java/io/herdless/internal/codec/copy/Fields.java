package io.herdless.internal.codec.copy;

import io.herdless.internal.codec.plain.ScalarEncoding;
import io.herdless.internal.codec.types.ClassShape;
import io.herdless.internal.codec.types.Classes;
import io.herdless.internal.codec.types.Instances;
import io.herdless.internal.codec.types.KeptHash;
import java.io.Serializable;
import java.lang.reflect.Field;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;

/** The rule for a class whose objects are no more than their fields. */
final class Fields implements Rule {
  private static final int MOST_LISTS = 256;

  private final ClassShape shape;
  private final boolean whole;

  /** The fields that decoding sets. */
  private final List<Field> decoded;

  /** The transient fields, which decoding leaves as they are in {@link #blank}. */
  private final Field[] dropped;

  private final Object blank;

  /** Those of the decoded that hold objects, in the order of a graph's stand-ins. */
  private final Field[] inGraph;

  /** The same, in the order of Java serialization. */
  private final Field[] inStream;

  /** Whether a base class's constructor gives a copy something. */
  private final boolean constructed;

  private final Cloner bare;

  /** By the fields that are left to the constructor. */
  private final Map<List<Field>, Cloner> constructing = new ConcurrentHashMap<>();

  /** Most objects of a class have the same mutable fields, and share one array of them. */
  private final Map<List<Field>, Field[]> lists = new ConcurrentHashMap<>();

  private volatile Field[] last = {};

  /** A class is taken <em>whole</em>, with its transient fields, if a constructor built it. */
  Fields(ClassShape shape, boolean whole) throws ReflectiveOperationException {
    this.shape = shape;
    this.whole = whole;
    decoded =
        shape.fields().stream()
            .filter(
                field ->
                    whole
                        || !shape.isSerializable()
                        || !ClassShape.isTransient(field)
                        || shape.keptHash().isIn(field))
            .toList();
    inGraph =
        decoded.stream().filter(field -> !field.getType().isPrimitive()).toArray(Field[]::new);
    inStream =
        Stream.of(inGraph)
            .sorted(Comparator.comparingInt(Fields::level).thenComparing(Field::getName))
            .toArray(Field[]::new);
    constructed =
        shape.fields().stream().anyMatch(field -> !decoded.contains(field) && isOfPlainBase(field));
    dropped =
        shape.fields().stream()
            .filter(field -> !decoded.contains(field) && !isOfPlainBase(field))
            .toArray(Field[]::new);
    blank = Instances.bare(shape.type()).newInstance();
    bare = new Cloner(shape.type(), Instances.bare(shape.type())::newInstance, decoded);
  }

  Field[] references(boolean inOrderOfStream) {
    return inOrderOfStream ? inStream : inGraph;
  }

  /** The fields, such as a logger, that did not travel since a constructor gives them again. */
  List<Field> remade(Object object, Classes.Scope scope) {
    List<Field> remade = List.of();
    for (Field field : whole ? List.<Field>of() : shape.inherited()) {
      Object value = field.getType().isPrimitive() ? null : ClassShape.get(field, object);
      if (value != null && !ScalarEncoding.isScalar(value) && scope.isRemade(shape, field, value)) {
        remade = Stream.concat(remade.stream(), Stream.of(field)).toList();
      }
    }
    return remade;
  }

  /** A part whose prototype still shares every field with the object. */
  Part.Bean bean(Object object, List<Field> remade) throws IllegalAccessException {
    Cloner cloner = constructed || !remade.isEmpty() ? constructing(remade) : bare;
    return new Part.Bean(cloner, bare.copy(object));
  }

  boolean dropsStateOf(Object object) {
    for (Field field : dropped) {
      if (!Objects.equals(ClassShape.get(field, blank), ClassShape.get(field, object))) {
        return true;
      }
    }
    return false;
  }

  boolean isConstant(Object object) {
    return shape.isConstant(object);
  }

  KeptHash keptHash() {
    return shape.keptHash();
  }

  /** An array of the first so many of these fields, which nobody changes. */
  Field[] shared(Field[] fields, int count) {
    Field[] known = last;
    if (!Arrays.equals(known, 0, known.length, fields, 0, count)) {
      Field[] fresh = Arrays.copyOf(fields, count);
      known =
          lists.size() < MOST_LISTS ? lists.computeIfAbsent(List.of(fresh), list -> fresh) : fresh;
      last = known;
    }
    return known;
  }

  private Cloner constructing(List<Field> remade) throws IllegalAccessException {
    Cloner cloner = constructing.get(remade);
    if (cloner == null) {
      cloner =
          new Cloner(
              shape.type(),
              shape::allocate,
              decoded.stream().filter(field -> !remade.contains(field)).toList());
      constructing.put(remade, cloner);
    }
    return cloner;
  }

  private static boolean isOfPlainBase(Field field) {
    return !Serializable.class.isAssignableFrom(field.getDeclaringClass());
  }

  private static int level(Field field) {
    int level = 0;
    for (Class<?> type = field.getDeclaringClass(); type != null; type = type.getSuperclass()) {
      level++;
    }
    return level;
  }
}
