package io.herdless.internal.codec.copy;

import static java.util.Objects.requireNonNull;

import io.herdless.internal.codec.heap.Immutability;
import io.herdless.internal.codec.serial.GsonObjects;
import io.herdless.internal.codec.serial.JsonTrees;
import io.herdless.internal.codec.serial.Wrapper;
import io.herdless.internal.codec.types.ClassShape;
import io.herdless.internal.codec.types.JdkTypes;
import io.herdless.internal.codec.types.RecordShape;
import io.herdless.internal.codec.types.Shapes;
import java.io.Serializable;
import java.lang.reflect.Proxy;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** How the objects of one class go into a template. */
sealed interface Rule permits Fields, Rule.Simply, Rule.Cloned, Rule.Built, Rule.Wrapped {
  enum Simply implements Rule {
    /** All copies have the same object. */
    SHARED,
    ITEMS,
    FILLED,
    RECIPE,
    ISLAND
  }

  /** Holds nothing mutable. Its one part is a clone that no caller has. */
  record Cloned(Function<@Nullable Object[], Object> cloning) implements Rule {}

  /** Is immutable if its parts are. */
  record Built(
      Function<Object, @Nullable Object[]> apart, Function<@Nullable Object[], Object> build)
      implements Rule {}

  record Wrapped(Wrapper wrapper, Function<@Nullable Object[], Object> build) implements Rule {}

  static Rule of(Class<?> type, Shapes shapes) throws ReflectiveOperationException {
    if (Immutability.isShareable(type) || isJsonValue(type)) {
      return Simply.SHARED;
    } else if (Object[].class.isAssignableFrom(type)) {
      return Simply.ITEMS;
    } else if (JdkTypes.isJdk(type) && type != Object.class) {
      return ofJdk(type);
    } else if (Proxy.isProxyClass(type) || GsonObjects.isOne(type)) {
      return Simply.RECIPE;
    }
    ClassShape shape = shapes.ofClass(type);
    if (type.isRecord() && !shape.hasHooks()) {
      RecordShape record = shapes.ofRecord(type);
      return new Built(record::components, record::build);
    }
    boolean known = JsonTrees.isNode(type) || isLazyProxy(type);
    return shape.whyNotCopyable() == null && (known || !shape.hasHooks())
        ? new Fields(shape, isLazyProxy(type))
        : Simply.ISLAND;
  }

  private static Rule ofJdk(Class<?> type) {
    Function<@Nullable Object[], Object> cloning = Containers.cloning(type);
    Function<@Nullable Object[], Object> building = Containers.building(type);
    Wrapper wrapper = Wrapper.of(type);
    if (cloning != null) {
      return new Cloned(cloning);
    } else if (building != null) {
      return new Built(object -> requireNonNull(JdkTypes.contents(object)).toArray(), building);
    } else if (wrapper != null) {
      return new Wrapped(wrapper, parts -> wrapper.wrap().apply(requireNonNull(parts[0])));
    } else if (Containers.canFill(type)) {
      return Simply.FILLED;
    }
    return Serializable.class.isAssignableFrom(type) ? Simply.ISLAND : Simply.RECIPE;
  }

  private static boolean isJsonValue(Class<?> type) {
    return type.getName().endsWith(".jackson.databind.node.JsonNodeFactory")
        || (JsonTrees.isNode(type)
            && !type.getSimpleName().matches("(Object|Array|Binary|POJO)Node"));
  }

  /** What stands for an entity that is not loaded has a hook, but only to leave its JVM. */
  private static boolean isLazyProxy(Class<?> type) {
    return Stream.of(type.getInterfaces())
        .anyMatch(face -> face.getName().equals("org.hibernate.proxy.HibernateProxy"));
  }
}
