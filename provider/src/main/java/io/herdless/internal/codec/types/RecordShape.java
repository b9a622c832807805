package io.herdless.internal.codec.types;

import io.herdless.internal.codec.Unconvertible;
import io.herdless.internal.codec.Wtf8;
import java.lang.reflect.Constructor;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.lang.reflect.RecordComponent;
import java.util.Arrays;
import java.util.stream.Collectors;
import java.util.zip.CRC32;
import org.jspecify.annotations.Nullable;

/** Takes the records of one class apart, and builds them through the canonical constructor. */
public final class RecordShape {
  // A ClassValue's entry lives in the class, and would tie this library's loader to that class's.
  // So each cache keeps its own shapes.
  private final Class<?> type;
  private final RecordComponent[] components;
  private final Class<?>[] types;
  private final @Nullable Field[] fields;
  private final Method[] accessors;
  private final Constructor<?> constructor;
  private final int fingerprint;
  private final boolean finalEquals;

  RecordShape(Class<?> type) {
    this.type = type;
    this.components = type.getRecordComponents();
    this.types = new Class<?>[components.length];
    this.fields = new Field[components.length];
    this.accessors = new Method[components.length];
    try {
      for (int i = 0; i < components.length; i++) {
        types[i] = components[i].getType();
        accessors[i] = components[i].getAccessor();
        // The field is the truth: an accessor may be overridden to return something else.
        Field field = type.getDeclaredField(components[i].getName());
        fields[i] = field.trySetAccessible() ? field : null;
      }
      finalEquals = Modifier.isFinal(type.getMethod("equals", Object.class).getModifiers());
      this.constructor = type.getDeclaredConstructor(types);
    } catch (ReflectiveOperationException e) {
      throw new Unconvertible("record " + type.getName() + " has lost its components", e);
    }
    constructor.trySetAccessible();
    this.fingerprint = crc(describe(type));
  }

  /** The components, as {@code name:type;} each. */
  static String describe(Class<?> type) {
    return Arrays.stream(type.getRecordComponents())
        .map(component -> component.getName() + ":" + component.getType().getName() + ";")
        .collect(Collectors.joining());
  }

  static int crc(String text) {
    CRC32 crc = new CRC32();
    crc.update(Wtf8.encode(text));
    return (int) crc.getValue();
  }

  public int fingerprint() {
    return fingerprint;
  }

  public boolean hasFinalEquals() {
    return finalEquals;
  }

  public int size() {
    return components.length;
  }

  public String name(int index) {
    return components[index].getName();
  }

  public Class<?> type(int index) {
    return types[index];
  }

  public @Nullable Object get(Object record, int index) {
    try {
      Field field = fields[index];
      return field != null ? field.get(record) : accessors[index].invoke(record);
    } catch (ReflectiveOperationException e) {
      throw refusal(e);
    }
  }

  public @Nullable Object[] components(Object record) {
    @Nullable Object[] values = new Object[fields.length];
    for (int i = 0; i < values.length; i++) {
      values[i] = get(record, i);
    }
    return values;
  }

  public Object build(@Nullable Object[] values) {
    for (int i = 0; i < values.length; i++) {
      Object value = values[i];
      if (value != null && !types[i].isPrimitive() && !types[i].isInstance(value)) {
        throw new Unconvertible(
            "component '%s' of %s is a %s, but decodes as a %s"
                .formatted(
                    components[i].getName(),
                    type.getName(),
                    types[i].getName(),
                    value.getClass().getName()));
      }
    }
    try {
      return constructor.newInstance(values);
    } catch (ReflectiveOperationException e) {
      throw refusal(e);
    }
  }

  private Unconvertible refusal(ReflectiveOperationException e) {
    Throwable thrown = e.getCause();
    return thrown == null
        ? new Unconvertible(
            "record " + type.getName() + " is not accessible; open its package to Herdless", e)
        : new Unconvertible(
            "record " + type.getName() + " threw " + Unconvertible.printable(thrown.toString()),
            thrown);
  }
}
