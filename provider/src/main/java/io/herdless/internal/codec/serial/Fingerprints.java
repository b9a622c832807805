package io.herdless.internal.codec.serial;

import io.herdless.internal.codec.Embedded;
import io.herdless.internal.codec.OtherShape;
import io.herdless.internal.codec.StandIn;
import io.herdless.internal.codec.types.ClassShape;
import io.herdless.internal.codec.types.Classes;
import io.herdless.internal.codec.types.JdkTypes;
import java.io.IOException;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.io.ObjectStreamClass;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.stream.Stream;

/**
 * Keeps a node from taking an object of another shape. With a fixed {@code serialVersionUID}, Java
 * serialization would leave a new field empty, and handover would keep it so for good.
 *
 * <p>A value's stream follows each class with a fingerprint, which the first release skips and does
 * not write. Its streams, and keys, are judged by the fields that they list.
 */
final class Fingerprints {
  private Fingerprints() {}

  static void write(Class<?> type, ObjectOutputStream out, Classes.Scope scope) throws IOException {
    if (!scope.isKey() && canChange(type)) {
      out.writeInt(scope.classShape(type).fingerprint());
    }
  }

  static void check(
      Class<?> type, ObjectStreamClass written, ObjectInputStream in, Classes.Scope scope)
      throws IOException {
    if (!canChange(type)) {
      return;
    }
    ClassShape shape = scope.classShape(type);
    byte[] fingerprint = in.readNBytes(Integer.BYTES);
    if (fingerprint.length == Integer.BYTES) {
      if (ByteBuffer.wrap(fingerprint).getInt() != shape.fingerprint()) {
        throw OtherShape.of(type);
      }
    } else if (!namesOf(written).equals(namesOf(ObjectStreamClass.lookupAny(type)))) {
      throw OtherShape.of(type);
    } else if (!scope.isKey() && !shape.inherited().isEmpty() && !shape.hasHooks()) {
      throw new OtherShape(
          type.getName(),
          "the node that wrote it drops the fields that " + type.getName() + " inherits");
    }
  }

  static boolean canChange(Class<?> type) {
    return !JdkTypes.isJdk(type)
        && !type.isArray()
        && !Enum.class.isAssignableFrom(type)
        && type != Embedded.class
        && type != StandIn.class;
  }

  private static List<String> namesOf(ObjectStreamClass descriptor) {
    return Stream.of(descriptor.getFields())
        .map(field -> field.getName() + field.getTypeCode() + field.getTypeString())
        .toList();
  }
}
