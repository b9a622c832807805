package io.herdless.internal.codec.serial;

import static java.lang.invoke.MethodType.methodType;
import static java.util.Objects.requireNonNull;

import io.herdless.internal.codec.Sizes;
import io.herdless.internal.codec.types.JdkTypes;
import io.herdless.internal.codec.types.Lookups;
import java.io.IOException;
import java.io.Serializable;
import java.lang.reflect.Array;
import java.lang.reflect.Constructor;
import java.lang.reflect.Method;
import java.time.temporal.ChronoField;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Date;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The bodies of the JDK's commonest classes, as their documented serialized forms have them. */
@SuppressWarnings("JavaUtilDate") // Applications have them.
final class JdkBodies {
  private static final float LOAD_FACTOR = 0.75f;

  private JdkBodies() {}

  /** The class that a stream has in place of this one, which is most often the same. */
  static Class<?> writtenAs(Class<?> type) throws ClassNotFoundException {
    if (type.getName().matches("java.util.ImmutableCollections.(List|Set|Map)(1|12|N)")) {
      return Class.forName(SerialProxy.OF_COLLECTION);
    }
    return type.getName().equals("java.util.Collections$UnmodifiableRandomAccessList")
        ? type.getSuperclass()
        : type;
  }

  static @Nullable Body of(Class<?> type) throws ReflectiveOperationException {
    Class<?> primitive = methodType(type).unwrap().returnType();
    Wrapper wrapper = Wrapper.of(type);
    if (type.isArray()) {
      return new Items(type.getComponentType());
    } else if (primitive != type && primitive != void.class) {
      return new Box(primitive.descriptorString().charAt(0));
    } else if (wrapper != null) {
      return new Wrapped(wrapper, type.getName().endsWith("UnmodifiableList"));
    }
    return switch (type.getName()) {
      case "java.util.ArrayList" -> new Listed();
      case "java.util.HashSet", "java.util.LinkedHashSet" -> new Hashed(type != HashSet.class);
      case "java.util.HashMap", "java.util.LinkedHashMap" -> new Mapped(type != HashMap.class);
      case SerialProxy.OF_COLLECTION -> new Immutable();
      case "java.util.Collections$EmptyList" -> new Sole(Collections.emptyList());
      case "java.util.Collections$EmptySet" -> new Sole(Collections.emptySet());
      case "java.util.Collections$EmptyMap" -> new Sole(Collections.emptyMap());
      case "java.util.Date", "java.sql.Date", "java.sql.Time" ->
          new Dated(type.getConstructor(long.class), null);
      case "java.sql.Timestamp" ->
          new Dated(type.getConstructor(long.class), type.getMethod("setNanos", int.class));
      default -> null;
    };
  }

  private record Box(char code) implements Body {
    @Override
    public void write(Object object, QuickWriter out) throws IOException {
      out.field(code, object);
    }

    @Override
    public Object read(QuickReader in, int handle) throws IOException {
      return requireNonNull(in.field(code));
    }
  }

  private record Sole(Object instance) implements Body {
    @Override
    public void write(Object object, QuickWriter out) {}

    @Override
    public Object read(QuickReader in, int handle) {
      return instance;
    }
  }

  private record Items(Class<?> component) implements Body {
    @Override
    public void write(Object array, QuickWriter out) throws IOException {
      int length = Array.getLength(array);
      out.sink.fixed(length, 4);
      if (array instanceof Object[] items) {
        out.objects(items);
      } else {
        out.sink.raw(Primitives.toBytes(array, length));
      }
    }

    @Override
    public Object read(QuickReader in, int handle) throws IOException {
      int width = Sizes.primitiveWidth(component, 4);
      int length = in.length(width);
      Object array = in.announce(handle, Array.newInstance(component, length));
      if (array instanceof Object[] items) {
        in.objects(items);
      } else {
        Primitives.fill(array, in.source.slice(Math.multiplyExact(length, width)));
      }
      return array;
    }
  }

  private record Listed() implements Body {
    @Override
    public void write(Object list, QuickWriter out) throws IOException {
      Object[] items = ((List<?>) list).toArray();
      out.sink.fixed(items.length, 4);
      out.block(4).fixed(items.length, 4);
      out.objects(items);
      out.end();
    }

    @Override
    public Object read(QuickReader in, int handle) throws IOException {
      int size = in.length(4);
      in.block(4).fixed(4);
      List<@Nullable Object> list = new ArrayList<>(size);
      for (int i = 0; i < size; i++) {
        list.add(in.readObject());
      }
      in.end();
      return list;
    }
  }

  private record Hashed(boolean linked) implements Body {
    @Override
    public void write(Object set, QuickWriter out) throws IOException {
      Object[] members = ((Set<?>) set).toArray();
      out.block(12)
          .fixed(16, 4)
          .fixed(Float.floatToIntBits(LOAD_FACTOR), 4)
          .fixed(members.length, 4);
      out.objects(members);
      out.end();
    }

    @Override
    public Object read(QuickReader in, int handle) throws IOException {
      in.block(12).fixed(8);
      Set<@Nullable Object> set = linked ? new LinkedHashSet<>() : new HashSet<>();
      for (int left = in.length(0); left > 0; left--) {
        set.add(in.readObject());
      }
      in.end();
      return set;
    }
  }

  private record Mapped(boolean linked) implements Body {
    @Override
    public void write(Object map, QuickWriter out) throws IOException {
      Unusual.unless(!Lookups.isAccessOrdered(map));
      Object[] parts = requireNonNull(JdkTypes.contents(map)).toArray();
      out.sink.fixed(Float.floatToIntBits(LOAD_FACTOR), 4).fixed(0, 4);
      out.block(8).fixed(16, 4).fixed(parts.length / 2, 4);
      out.objects(parts);
      out.end();
      if (linked) {
        out.field('Z', false);
      }
    }

    @Override
    public Object read(QuickReader in, int handle) throws IOException {
      in.source.fixed(8);
      in.block(8).fixed(4);
      Map<@Nullable Object, @Nullable Object> map =
          linked ? new LinkedHashMap<>() : new HashMap<>();
      for (int left = in.length(0); left > 0; left--) {
        map.put(in.readKey(), in.readObject());
      }
      in.end();
      Unusual.unless(!linked || in.source.u8() == 0);
      return map;
    }
  }

  /** {@code List.of} and its kin. */
  private record Immutable() implements Body {
    private static final int LIST = 1;
    private static final int SET = 2;
    private static final int MAP = 3;
    private static final int LIST_WITH_NULLS = 4;

    @Override
    public void write(Object object, QuickWriter out) throws IOException {
      Object[] parts = requireNonNull(JdkTypes.contents(object)).toArray();
      int list = object.getClass().getName().endsWith("N") ? LIST_WITH_NULLS : LIST;
      out.sink.fixed(object instanceof List ? list : object instanceof Set ? SET : MAP, 4);
      out.block(4).fixed(parts.length, 4);
      out.objects(parts);
      out.end();
    }

    @Override
    public Object read(QuickReader in, int handle) throws IOException {
      int tag = (int) in.source.fixed(4);
      in.block(4);
      @Nullable Object[] parts = new Object[in.length(4)];
      for (int i = 0; i < parts.length; i++) {
        parts[i] = tag == MAP && i % 2 == 0 ? in.readKey() : in.readObject();
      }
      in.end();
      return switch (tag) {
        case LIST -> List.of(parts);
        case SET -> Set.of(parts);
        case MAP -> JdkTypes.immutableMap(parts);
        case LIST_WITH_NULLS -> Stream.of(parts).toList();
        default -> throw new Unusual();
      };
    }

    @Override
    public boolean isBuilt() {
      return true;
    }
  }

  /** A list's wrapper has it in a field of its own, and in its base class's. */
  private record Wrapped(Wrapper wrapper, boolean twice) implements Body {
    @Override
    public void write(Object object, QuickWriter out) throws IOException {
      Object inner = out.opener().open(object);
      // What is written as a copy would be two objects.
      Unusual.unless(inner instanceof Serializable);
      out.objects(twice ? new Object[] {inner, inner} : new Object[] {inner});
    }

    @Override
    public Object read(QuickReader in, int handle) throws IOException {
      Object inner = requireNonNull(in.readObject());
      if (twice) {
        in.readAgain();
      }
      return wrapper.wrap().apply(inner);
    }

    @Override
    public boolean isBuilt() {
      return true;
    }
  }

  /** By reflection, since the application need not have the module {@code java.sql}. */
  private record Dated(Constructor<?> ofMillis, @Nullable Method setNanos) implements Body {
    @Override
    public void write(Object object, QuickWriter out) {
      Date date = (Date) object;
      int nanos = setNanos == null ? 0 : date.toInstant().get(ChronoField.NANO_OF_SECOND);
      out.block(8).fixed(date.getTime() - nanos / 1_000_000, 8);
      out.end();
      if (setNanos != null) {
        out.sink.fixed(nanos, 4);
      }
    }

    @Override
    public Object read(QuickReader in, int handle) throws IOException {
      long millis = in.block(8).fixed(8);
      in.end();
      try {
        Object date = ofMillis.newInstance(millis);
        if (setNanos != null) {
          setNanos.invoke(date, (int) in.source.fixed(4));
        }
        return date;
      } catch (ReflectiveOperationException e) {
        throw new IOException(e);
      }
    }
  }
}
