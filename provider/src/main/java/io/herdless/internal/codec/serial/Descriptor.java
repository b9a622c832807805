package io.herdless.internal.codec.serial;

import static java.io.ObjectStreamConstants.SC_SERIALIZABLE;
import static java.io.ObjectStreamConstants.SC_WRITE_METHOD;
import static java.io.ObjectStreamConstants.TC_BLOCKDATA;
import static java.io.ObjectStreamConstants.TC_CLASSDESC;
import static java.io.ObjectStreamConstants.TC_ENDBLOCKDATA;
import static java.io.ObjectStreamConstants.TC_NULL;
import static java.io.ObjectStreamConstants.TC_STRING;

import io.herdless.internal.codec.types.Shapes;
import java.io.ByteArrayOutputStream;
import java.io.DataOutputStream;
import java.io.Externalizable;
import java.io.IOException;
import java.io.ObjectStreamClass;
import java.io.ObjectStreamField;
import java.io.Serializable;
import java.lang.reflect.Modifier;
import java.lang.reflect.Proxy;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/**
 * A class as a Java serialization stream describes it. These bytes refer to nothing before them, so
 * they are made once, and a reader need only compare them.
 *
 * @param handles how many a stream assigns in them, of which the first is the class's
 * @param levels the class and its Serializable base classes, in the order of the bytes
 */
@SuppressWarnings("ArrayRecordComponent") // It is never compared.
record Descriptor(byte[] bytes, int handles, List<Class<?>> levels) {
  static boolean canDescribe(Class<?> type) {
    return !Enum.class.isAssignableFrom(type)
        && !Externalizable.class.isAssignableFrom(type)
        && !Proxy.isProxyClass(type);
  }

  /** Initialises the class. */
  static Descriptor of(Class<?> type, Shapes shapes) throws IOException {
    List<Class<?>> levels = new ArrayList<>(List.of(type));
    for (Class<?> base = type.getSuperclass();
        base != null && Serializable.class.isAssignableFrom(base);
        base = base.getSuperclass()) {
      levels.add(base);
    }
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    DataOutputStream out = new DataOutputStream(bytes);
    int handles = 0;
    for (Class<?> level : levels) {
      handles += describe(level, out);
      if (Fingerprints.canChange(level)) {
        out.write(new byte[] {TC_BLOCKDATA, Integer.BYTES});
        out.writeInt(shapes.ofClass(level).fingerprint());
      }
      out.write(TC_ENDBLOCKDATA);
    }
    out.write(TC_NULL);
    return new Descriptor(bytes.toByteArray(), handles, List.copyOf(levels));
  }

  private static int describe(Class<?> level, DataOutputStream out) throws IOException {
    ObjectStreamClass described = ObjectStreamClass.lookupAny(level);
    out.write(TC_CLASSDESC);
    out.writeUTF(level.getName());
    out.writeLong(described.getSerialVersionUID());
    out.write(flags(level));
    out.writeShort(described.getFields().length);
    int handles = 1;
    for (ObjectStreamField field : described.getFields()) {
      out.write(field.getTypeCode());
      out.writeUTF(field.getName());
      if (!field.isPrimitive()) {
        out.write(TC_STRING);
        out.writeUTF(field.getTypeString());
        handles++;
      }
    }
    return handles;
  }

  private static int flags(Class<?> level) {
    if (!Serializable.class.isAssignableFrom(level)) {
      return 0;
    }
    boolean writesItself =
        !level.isRecord()
            && Stream.of(level.getDeclaredMethods())
                .anyMatch(
                    method ->
                        method.getName().equals("writeObject")
                            && Modifier.isPrivate(method.getModifiers()));
    return SC_SERIALIZABLE | (writesItself ? SC_WRITE_METHOD : 0);
  }
}
