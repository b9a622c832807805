package io.herdless.internal.codec.serial;

import static java.util.Objects.requireNonNull;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.io.ObjectStreamClass;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Recovers the object behind a serialization proxy. A stream calls {@code writeReplace} before its
 * own hook, so the hook sees only the proxy. Writing and reading just the proxy, with numbers in
 * place of the objects in it, gives an equal original around the very same objects.
 */
public final class SerialProxy {
  static final String OF_COLLECTION = "java.util.CollSer";

  private SerialProxy() {}

  /** What a stream's hook was given, or else the {@code List.of} or the like that it stands for. */
  public static Object collectionOrSelf(Object seen) throws IOException {
    return seen.getClass().getName().equals(OF_COLLECTION) ? original(seen) : seen;
  }

  public static Object original(Object proxy) throws IOException {
    List<Object> parts = new ArrayList<>();
    Map<String, Class<?>> classes = new HashMap<>();
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (ObjectOutputStream out =
        new ObjectOutputStream(bytes) {
          {
            enableReplaceObject(true);
          }

          @Override
          protected void annotateClass(Class<?> type) {
            classes.put(type.getName(), type);
          }

          @Override
          @SuppressWarnings("ReferenceEquality")
          protected Object replaceObject(Object part) {
            // Another proxy must be read to become its original. Its own parts are numbered too.
            if (part == proxy || isProxy(part)) {
              return part;
            }
            parts.add(part);
            return parts.size() - 1;
          }
        }) {
      out.writeObject(proxy);
    }
    try (ObjectInputStream in =
        new ObjectInputStream(new ByteArrayInputStream(bytes.toByteArray())) {
          {
            enableResolveObject(true);
          }

          @Override
          protected Class<?> resolveClass(ObjectStreamClass descriptor) {
            return requireNonNull(classes.get(descriptor.getName()));
          }

          @Override
          protected Object resolveObject(Object object) {
            return object instanceof Integer index ? parts.get(index) : object;
          }
        }) {
      return in.readObject();
    } catch (ClassNotFoundException e) {
      throw new IOException(e);
    }
  }

  private static boolean isProxy(Object object) {
    String name = object.getClass().getName();
    return name.equals(OF_COLLECTION)
        || name.equals("java.time.Ser")
        || name.endsWith("$SerializationProxy")
        || name.endsWith("$SerializedForm");
  }
}
