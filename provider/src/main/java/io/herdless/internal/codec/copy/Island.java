package io.herdless.internal.codec.copy;

import static java.util.Objects.requireNonNull;

import io.herdless.internal.codec.Sizes;
import io.herdless.internal.codec.Unconvertible;
import io.herdless.internal.codec.serial.SerialProxy;
import io.herdless.internal.codec.types.ClassShape;
import io.herdless.internal.codec.types.Classes;
import io.herdless.internal.codec.types.JdkTypes;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.ObjectInputFilter;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.io.ObjectStreamClass;
import java.io.Serializable;
import java.lang.reflect.Field;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.IdentityHashMap;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * An object that has a say in its own serialization, and so is deserialized for each copy. Its
 * stream has only what the object writes itself. Every object that it refers to is a {@link Hole},
 * which a part fills.
 */
final class Island extends Part {
  /** Stands for the part with this index. The owner lets that part refer back to the island. */
  private static final class Hole implements Serializable {
    private static final long serialVersionUID = 1;

    /** Negative while the hole is only announced. */
    int index = -1;

    @SuppressWarnings("serial") // A stream has already taken it.
    @Nullable Object owner;
  }

  private final Class<?> type;
  private final byte[] stream;
  private final ObjectStreamClass[] descriptors;
  private final int preamble;
  private final boolean existsFirst;

  /** The fields that the stream drops. Their values are the last of the parts. */
  private final List<Field> inherited;

  private Island(Object object, Writer out, boolean existsFirst, List<Field> inherited) {
    this.type = object.getClass();
    this.stream = out.bytes.toByteArray();
    this.descriptors = out.descriptors.toArray(ObjectStreamClass[]::new);
    this.preamble = out.preamble;
    this.existsFirst = existsFirst;
    this.inherited = inherited;
  }

  /** Serializes an object, and adds to the list the objects that are to be its parts. */
  static Island of(Object object, Classes.Scope scope, List<@Nullable Object> referred)
      throws IOException {
    Class<?> type = object.getClass();
    ClassShape shape = JdkTypes.isJdk(type) ? null : scope.classShape(type);
    List<Field> fields = shape != null && shape.isOpen() ? shape.fields() : List.of();
    Writer out = new Writer(new ByteArrayOutputStream(), scope, referred);
    for (Field field : fields) {
      Object value = ClassShape.get(field, object);
      out.announce(value, object);
      if (ClassShape.isTransient(field) && value != null) {
        out.announceContents(value, object);
      }
    }
    out.announceContents(object, object);
    out.writeOwner(object);
    List<Field> inherited =
        shape == null || !shape.isOpen() || shape.isReplaced()
            ? List.of()
            : shape.inherited().stream()
                .filter(field -> scope.isData(ClassShape.get(field, object)))
                .toList();
    inherited.forEach(field -> referred.add(ClassShape.get(field, object)));
    return new Island(
        object, out, out.isOwner(object) && !scope.classShape(type).isResolved(), inherited);
  }

  @Override
  boolean existsFirst() {
    return existsFirst;
  }

  long heapBytes() {
    return Sizes.instance(4, 5)
        + Sizes.array(stream.length, 1)
        + Sizes.array(descriptors.length, Sizes.REFERENCE);
  }

  @Override
  Object make(Copy copy) {
    Object object = read(copy);
    if (object.getClass() != type) {
      throw new Unconvertible("a " + type.getName() + " is read back as another class");
    }
    int first = parts.length - inherited.size();
    for (int i = 0; i < inherited.size(); i++) {
      ClassShape.set(inherited.get(i), object, make(parts[first + i], copy));
    }
    if (copy.rehash != null) {
      copy.rehash.finished(object);
    }
    return copy.watched(object);
  }

  /** Reads the stream, which gives another class if the object is a serialization proxy. */
  Object read(Copy copy) {
    try (Reader in = new Reader(copy)) {
      for (int i = 0; i < preamble; i++) {
        var unused = in.readObject();
      }
      return made(requireNonNull(in.readObject()), copy);
    } catch (IOException | ClassNotFoundException e) {
      throw new Unconvertible(
          "a " + type.getName() + " cannot be read: " + Unconvertible.printable(e.toString()), e);
    }
  }

  private static final class Writer extends ObjectOutputStream {
    private final ByteArrayOutputStream bytes;
    private final List<ObjectStreamClass> descriptors = new ArrayList<>();
    private final Classes.Scope scope;
    private final List<@Nullable Object> referred;
    private final IdentityHashMap<Object, Object> announced = new IdentityHashMap<>(2);
    private int preamble;
    private @Nullable Object announcing;
    private @Nullable Object owner;

    Writer(ByteArrayOutputStream bytes, Classes.Scope scope, List<@Nullable Object> referred)
        throws IOException {
      super(bytes);
      this.bytes = bytes;
      this.scope = scope;
      this.referred = referred;
      enableReplaceObject(true);
    }

    /**
     * A stream calls {@code writeReplace} before its hook, which then never sees the object. But it
     * remembers what it replaced an object with, so writing one ahead of time gives it a name.
     */
    @SuppressWarnings("ReferenceEquality")
    void announce(@Nullable Object part, Object island) throws IOException {
      if (part instanceof Serializable
          && part != island
          && scope.classShape(part.getClass()).isReplaced()) {
        announcing = part;
        writeUnshared(part);
        announcing = null;
        preamble++;
      }
    }

    @SuppressWarnings("ReferenceEquality")
    void announceContents(Object container, Object island) throws IOException {
      Collection<?> contents = null;
      if (container instanceof Object[] array) {
        contents = Arrays.asList(array);
      } else if (container == island || JdkTypes.isJdk(container.getClass())) {
        contents = JdkTypes.contents(container);
      }
      for (Object part : contents == null ? List.of() : contents) {
        announce(part, island);
      }
    }

    void writeOwner(Object object) throws IOException {
      writeObject(object);
      flush();
    }

    @SuppressWarnings("ReferenceEquality")
    boolean isOwner(Object object) {
      return owner == object;
    }

    @Override
    protected void writeClassDescriptor(ObjectStreamClass descriptor) throws IOException {
      writeShort(descriptors.size());
      descriptors.add(descriptor);
    }

    @Override
    protected @Nullable Object replaceObject(@Nullable Object object) throws IOException {
      if (announcing != null) {
        Hole name = object instanceof Hole known ? known : new Hole();
        announced.putIfAbsent(name, announcing);
        return name;
      } else if (object == null || owner == null) {
        owner = owner == null ? object : owner;
        return object;
      }
      Hole hole = object instanceof Hole name ? name : new Hole();
      hole.index = referred.size();
      hole.owner = owner;
      referred.add(
          object instanceof Hole ? announced.get(object) : SerialProxy.collectionOrSelf(object));
      return hole;
    }
  }

  private final class Reader extends ObjectInputStream {
    private final Copy copy;

    Reader(Copy copy) throws IOException {
      super(new ByteArrayInputStream(stream));
      this.copy = copy;
      enableResolveObject(true);
      // These bytes never left the JVM, and its filter has passed the value that they came from.
      setObjectInputFilter(info -> ObjectInputFilter.Status.ALLOWED);
    }

    @Override
    protected ObjectStreamClass readClassDescriptor() throws IOException {
      return descriptors[readUnsignedShort()];
    }

    @Override
    protected Class<?> resolveClass(ObjectStreamClass descriptor) {
      return descriptor.forClass();
    }

    @Override
    protected @Nullable Object resolveObject(@Nullable Object object) {
      if (!(object instanceof Hole hole) || hole.index < 0) {
        return object;
      } else if (hole.owner != null) {
        made(hole.owner, copy);
      }
      return make(parts[hole.index], copy);
    }
  }
}
