package io.herdless.internal.codec.heap;

import static java.util.Objects.requireNonNull;

import io.herdless.internal.codec.Depth;
import io.herdless.internal.codec.Sizes;
import io.herdless.internal.codec.Unconvertible;
import io.herdless.internal.codec.types.ClassShape;
import io.herdless.internal.codec.types.JdkTypes;
import io.herdless.internal.codec.types.RecordShape;
import io.herdless.internal.codec.types.Shapes;
import java.lang.reflect.Field;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Date;
import java.util.HashMap;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Copies plain beans field by field, which gives what decoding would, many times faster. It takes
 * only trees of classes that have no say in their own serialization, and the commonest containers.
 */
public final class Copier {
  private static final Set<Class<?>> SETS = Set.of(HashSet.class, LinkedHashSet.class);
  private static final Set<Class<?>> MAPS = Set.of(HashMap.class, LinkedHashMap.class);

  /** Makes one copy of a part. It holds all that it needs, and nothing that a caller can reach. */
  public interface Mould {
    @Nullable Object cast();
  }

  private static final class NotPlain extends Exception {
    private static final long serialVersionUID = 1;

    NotPlain() {
      super(null, null, false, false);
    }
  }

  private final Shapes shapes;
  private final Set<Object> seen = Collections.newSetFromMap(new IdentityHashMap<>());
  private long overhead;

  private Copier(Shapes shapes) {
    this.shapes = shapes;
  }

  /**
   * A value's mould.
   *
   * @param overhead the heap that it takes beyond what the value would
   */
  public record Plan(Mould mould, long overhead) {}

  /** Returns null unless the whole value is plain. */
  public static @Nullable Plan plan(Object value, Shapes shapes) {
    Copier copier = new Copier(shapes);
    try {
      return new Plan(copier.mould(value, 0), copier.overhead);
    } catch (NotPlain | Unconvertible e) {
      return null;
    }
  }

  @SuppressWarnings("JavaUtilDate") // Applications have them.
  private Mould mould(@Nullable Object part, int depth) throws NotPlain {
    // A mould, the reference to it, and perhaps a box.
    overhead += Sizes.instance(2, 0) + Sizes.instance(0, Long.BYTES);
    if (part == null || Immutability.holdsFor(part, shapes)) {
      return () -> part;
    } else if (depth > Depth.SHALLOW || !seen.add(part)) {
      throw new NotPlain();
    }
    Class<?> type = part.getClass();
    if (type == ArrayList.class) {
      Mould[] items = moulds((List<?>) part, depth);
      return () -> new ArrayList<>(Arrays.asList(castAll(items)));
    } else if (SETS.contains(type) && areImmutable((Set<?>) part)) {
      HashSet<?> members = (HashSet<?>) ((HashSet<?>) part).clone();
      return members::clone;
    } else if (MAPS.contains(type) && areImmutable(((Map<?, ?>) part).keySet())) {
      return map(part, depth);
    } else if (type == Date.class) {
      Date date = (Date) ((Date) part).clone();
      return date::clone;
    } else if (type.isRecord()) {
      return record(part, shapes.ofRecord(type), depth);
    } else if (type.isArray() || JdkTypes.isJdk(type)) {
      throw new NotPlain();
    }
    return bean(part, shapes.ofClass(type), depth);
  }

  @SuppressWarnings("unchecked") // A clone keeps the class and the order, and takes any value.
  private Mould map(Object original, int depth) throws NotPlain {
    HashMap<Object, @Nullable Object> moulds =
        (HashMap<Object, @Nullable Object>) ((HashMap<?, ?>) original).clone();
    for (Map.Entry<Object, @Nullable Object> entry : moulds.entrySet()) {
      entry.setValue(mould(entry.getValue(), depth + 1));
    }
    return () -> {
      HashMap<Object, @Nullable Object> copy = (HashMap<Object, @Nullable Object>) moulds.clone();
      copy.replaceAll((key, value) -> ((Mould) requireNonNull(value)).cast());
      return copy;
    };
  }

  private Mould record(Object original, RecordShape shape, int depth) throws NotPlain {
    Mould[] parts =
        moulds(
            IntStream.range(0, shape.size()).mapToObj(i -> shape.get(original, i)).toList(), depth);
    return () -> shape.build(castAll(parts));
  }

  private Mould bean(Object original, ClassShape shape, int depth) throws NotPlain {
    List<Field> fields = shape.fields();
    if (shape.hasHooks() || shape.whyNotCopyable() != null) {
      throw new NotPlain();
    }
    Mould[] values =
        moulds(fields.stream().map(field -> ClassShape.get(field, original)).toList(), depth);
    return () -> {
      Object copy = shape.allocate();
      for (int i = 0; i < values.length; i++) {
        ClassShape.set(fields.get(i), copy, values[i].cast());
      }
      return copy;
    };
  }

  private Mould[] moulds(List<?> parts, int depth) throws NotPlain {
    Mould[] moulds = new Mould[parts.size()];
    for (int i = 0; i < moulds.length; i++) {
      moulds[i] = mould(parts.get(i), depth + 1);
    }
    return moulds;
  }

  private static @Nullable Object[] castAll(Mould[] moulds) {
    @Nullable Object[] parts = new Object[moulds.length];
    for (int i = 0; i < parts.length; i++) {
      parts[i] = moulds[i].cast();
    }
    return parts;
  }

  private boolean areImmutable(Set<?> members) {
    return members.stream().allMatch(member -> Immutability.holdsFor(member, shapes));
  }
}
