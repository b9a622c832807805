package io.herdless.internal.codec.serial;

import static java.util.Objects.requireNonNull;

import io.herdless.internal.codec.types.ClassShape;
import io.herdless.internal.codec.types.Instances;
import io.herdless.internal.codec.types.RecordShape;
import io.herdless.internal.codec.types.Shapes;
import java.io.IOException;
import java.io.ObjectStreamClass;
import java.io.ObjectStreamField;
import java.io.Serializable;
import java.lang.invoke.MethodHandle;
import java.lang.reflect.Constructor;
import java.lang.reflect.Field;
import java.lang.reflect.RecordComponent;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The body of a Serializable bean or record that leaves its fields to the stream. */
final class FieldsBody implements Body {
  private final char[] codes;
  private final Field[] fields;

  /** For a record, the place of each field among its components. */
  private final int[] components;

  private final @Nullable RecordShape record;
  private final @Nullable Constructor<?> constructor;
  private final @Nullable MethodHandle readResolve;

  private FieldsBody(Class<?> type, List<Field> inOrder, Shapes shapes)
      throws ReflectiveOperationException {
    fields = inOrder.toArray(Field[]::new);
    codes = new char[fields.length];
    for (int i = 0; i < codes.length; i++) {
      codes[i] = fields[i].getType().descriptorString().charAt(0);
    }
    record = type.isRecord() ? shapes.ofRecord(type) : null;
    List<String> names =
        type.isRecord()
            ? Stream.of(type.getRecordComponents()).map(RecordComponent::getName).toList()
            : List.of();
    components = inOrder.stream().mapToInt(field -> names.indexOf(field.getName())).toArray();
    constructor = type.isRecord() ? null : Instances.serial(type);
    readResolve = Instances.hook("readResolve", type);
  }

  /** Returns null if the class has a say in how its fields are written or read. */
  static @Nullable Body of(Class<?> type, Shapes shapes) throws ReflectiveOperationException {
    ClassShape shape = shapes.ofClass(type);
    if (!shape.isSerializable()
        || shape.hasStreamHooks()
        || (type.isRecord() ? !shape.isOpen() : shape.whyNotCopyable() != null)) {
      return null;
    }
    List<Field> inOrder = new ArrayList<>();
    for (Class<?> level = type;
        Serializable.class.isAssignableFrom(level);
        level = level.getSuperclass()) {
      int at = 0;
      for (ObjectStreamField named : ObjectStreamClass.lookup(level).getFields()) {
        Field field = level.getDeclaredField(named.getName());
        inOrder.add(at++, shape.fields().get(shape.fields().indexOf(field)));
      }
    }
    FieldsBody body = new FieldsBody(type, inOrder, shapes);
    return body.record == null && body.constructor == null ? null : body;
  }

  @Override
  public void write(Object object, QuickWriter out) throws IOException {
    for (int i = 0; i < fields.length; i++) {
      out.field(codes[i], ClassShape.get(fields[i], object));
    }
  }

  @Override
  public Object read(QuickReader in, int handle) throws IOException {
    try {
      Object object = record != null ? readRecord(record, in) : readBean(in, handle);
      return readResolve == null ? object : requireNonNull(readResolve.invoke(object));
    } catch (IOException | RuntimeException | Error e) {
      throw e;
    } catch (Throwable e) {
      throw new IOException(e);
    }
  }

  @Override
  public boolean isBuilt() {
    return record != null;
  }

  private Object readRecord(RecordShape shape, QuickReader in) throws IOException {
    @Nullable Object[] values = new Object[fields.length];
    for (int i = 0; i < fields.length; i++) {
      values[components[i]] = in.field(codes[i]);
    }
    return shape.build(values);
  }

  /**
   * The fields are set last, as the JDK's stream does. A value that is whole only if they are set
   * sooner must fail here, since a node that reads it with that stream would get it wrong.
   */
  private Object readBean(QuickReader in, int handle)
      throws IOException, ReflectiveOperationException {
    Object bean = in.announce(handle, requireNonNull(constructor).newInstance());
    @Nullable Object[] values = new Object[fields.length];
    for (int i = 0; i < fields.length; i++) {
      values[i] = in.field(codes[i]);
    }
    for (int i = 0; i < fields.length; i++) {
      ClassShape.set(fields[i], bean, values[i]);
    }
    return bean;
  }
}
