package io.herdless.internal.codec.serial;

import static java.util.Objects.requireNonNull;

import io.herdless.internal.codec.Budget;
import io.herdless.internal.codec.Embedded;
import io.herdless.internal.codec.Sizes;
import io.herdless.internal.codec.Unconvertible;
import io.herdless.internal.codec.types.Classes;
import io.herdless.internal.codec.types.JdkTypes;
import io.herdless.internal.codec.types.RecordShape;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.ObjectInputFilter;
import java.io.ObjectInputStream;
import java.io.ObjectStreamClass;
import java.util.Arrays;
import java.util.Collection;
import java.util.IdentityHashMap;
import java.util.Map;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Java deserialization of bytes that are not trusted.
 *
 * <p>Classes pass the allow-list before anything initialises them, and depth and arrays are bounded
 * by a filter. That leaves hashing: a few hundred bytes of collections that share one another take
 * years to put in a set, at any depth limit. So each finished container gets a weight, the number
 * of objects that hashing it visits, and every further reference to it is charged that weight.
 *
 * <p>The stream tells a filter that it has read a back reference, but not to what. The filter finds
 * out by replaying the reference's five bytes and reading them itself.
 */
public final class SerialReader extends ObjectInputStream {
  private static final int REFERENCE_BYTES = 5;

  private final Replayable input;
  private final Classes.Scope scope;
  private final Nodes nodes;
  private final Budget budget;
  private final int baseDepth;
  private final IdentityHashMap<Object, Long> weights = new IdentityHashMap<>();
  private int depth;
  private boolean replaying;

  private SerialReader(
      Replayable input, Classes.Scope scope, Nodes nodes, Budget budget, int baseDepth)
      throws IOException {
    super(input);
    this.input = input;
    this.scope = scope;
    this.nodes = nodes;
    this.budget = budget;
    this.baseDepth = baseDepth;
    enableResolveObject(true);
    // Setting a stream's filter replaces the JVM-wide one, which must still have its say.
    ObjectInputFilter jvmWide = getObjectInputFilter();
    setObjectInputFilter(info -> check(info, jvmWide));
  }

  public static Object read(
      byte[] bytes, Classes.Scope scope, Nodes nodes, Budget budget, int depth) throws IOException {
    Replayable input = new Replayable(bytes);
    try (SerialReader in = new SerialReader(input, scope, nodes, budget, depth)) {
      Object object = in.readObject();
      if (object == null || input.available() > 0) {
        throw new Unconvertible("the bytes are not exactly one object");
      }
      return object;
    } catch (ClassNotFoundException e) {
      throw new IOException(e);
    }
  }

  @Override
  protected Class<?> resolveClass(ObjectStreamClass descriptor) {
    return scope.resolve(descriptor.getName());
  }

  @Override
  protected Class<?> resolveProxyClass(String[] interfaces) {
    throw new Unconvertible("it holds a dynamic proxy, which is never deserialized");
  }

  @Override
  protected @Nullable Object resolveObject(@Nullable Object object) throws IOException {
    if (object instanceof Embedded embedded) {
      long before = budget.hashingLeft();
      Object node = nodes.read(embedded.node, budget, depth);
      weights.put(node, embedded.node.length + before - budget.hashingLeft());
      return node;
    }
    if (object != null && isContainer(object)) {
      weights.put(object, weigh(object));
    }
    return object;
  }

  private ObjectInputFilter.Status check(
      ObjectInputFilter.FilterInfo info, @Nullable ObjectInputFilter jvmWide) {
    if (replaying) {
      return ObjectInputFilter.Status.ALLOWED;
    }
    Class<?> type = info.serialClass();
    if (jvmWide != null) {
      ObjectInputFilter.Status status = jvmWide.checkInput(info);
      if (status == null || status == ObjectInputFilter.Status.REJECTED) {
        throw new Unconvertible(
            "the JVM's serial filter (jdk.serialFilter) rejects "
                + (type == null ? "its size" : type.getName()));
      }
    }
    Budget.checkDepth(baseDepth + info.depth());
    depth = baseDepth + (int) info.depth();
    if (type != null && type.isArray() && info.arrayLength() > 0) {
      budget.allocate(info.arrayLength() * Sizes.primitiveWidth(type.getComponentType(), 4));
    } else if (type == null && input.isAfterReference()) {
      charge(replayReference());
    }
    return ObjectInputFilter.Status.ALLOWED;
  }

  private @Nullable Object replayReference() {
    replaying = true;
    try {
      input.rewindReference();
      return readObject();
    } catch (IOException | ClassNotFoundException e) {
      throw new Unconvertible("a reference in the bytes is broken", e);
    } finally {
      replaying = false;
    }
  }

  private void charge(@Nullable Object target) {
    Long weight = weights.get(target);
    if (weight != null) {
      budget.hash(weight);
    } else if (target != null && isContainer(target) && !isOwnMutex(target)) {
      budget.referToOpenContainer();
    }
  }

  /** A synchronized wrapper always refers to itself, and holds only what is already weighed. */
  private static boolean isOwnMutex(Object container) {
    return container.getClass().getName().startsWith("java.util.Collections$Synchronized");
  }

  /** An application's own collection is left alone: reading a lazy one may have effects. */
  private static boolean isContainer(Object object) {
    return object instanceof Object[]
        || object instanceof Record
        || ((object instanceof Collection || object instanceof Map || object instanceof Map.Entry)
            && JdkTypes.isJdk(object.getClass()));
  }

  private long weigh(Object container) {
    long weight = 1;
    for (Object part : partsOf(container)) {
      Long known = weights.get(part);
      if (known == null && part != null && isContainer(part) && isOwnMutex(part)) {
        throw new Unconvertible("a synchronized collection in it contains itself");
      }
      weight += known == null ? 1 : known;
    }
    if (container instanceof Map<?, ?> map) {
      // Comparing two maps can look each key up twice.
      for (Object key : map.keySet()) {
        weight += weights.getOrDefault(key, 0L);
      }
    }
    // Weighing was work too, and a wrapper repeats it without a reference to be charged for.
    budget.hash(weight);
    return weight;
  }

  private Collection<?> partsOf(Object container) {
    if (container instanceof Object[] array) {
      return Arrays.asList(array);
    } else if (container instanceof Record) {
      RecordShape shape = scope.recordShape(container.getClass());
      return IntStream.range(0, shape.size()).mapToObj(i -> shape.get(container, i)).toList();
    }
    try {
      return Arrays.asList(requireNonNull(JdkTypes.contents(container)).toArray());
    } catch (RuntimeException e) {
      throw new Unconvertible("a collection in it is malformed, or wraps one that contains it", e);
    }
  }

  private static final class Replayable extends ByteArrayInputStream {
    Replayable(byte[] bytes) {
      super(bytes);
    }

    boolean isAfterReference() {
      return pos >= REFERENCE_BYTES && buf[pos - REFERENCE_BYTES] == TC_REFERENCE;
    }

    void rewindReference() {
      pos -= REFERENCE_BYTES;
    }
  }
}
