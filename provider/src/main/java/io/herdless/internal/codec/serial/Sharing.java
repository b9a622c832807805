package io.herdless.internal.codec.serial;

import io.herdless.internal.codec.Unconvertible;
import io.herdless.internal.codec.heap.Immutability;
import io.herdless.internal.codec.types.ClassShape;
import io.herdless.internal.codec.types.Classes;
import io.herdless.internal.codec.types.JdkTypes;
import java.io.Serializable;
import java.lang.reflect.Array;
import java.lang.reflect.Modifier;
import java.util.Comparator;
import java.util.IdentityHashMap;
import org.jspecify.annotations.Nullable;

/**
 * Finds an object that a tree of nodes would write twice, so that its copy would be two objects.
 *
 * <p>Each stream, and each outermost container, keeps what is shared within it. But every component
 * of a record is a stream or a container of its own, and none can refer to another. So each claims
 * its objects when it ends, and a second claim to one sends the whole value to {@link GraphWriter}.
 *
 * <p>A claim hands over the writer's own table, and the smaller of two tables is added to the
 * larger. A value that is one stream, as a list of entities is, therefore costs nothing here.
 */
public final class Sharing {
  private final Classes.Scope scope;
  private @Nullable IdentityHashMap<Object, Integer> claimed;

  public Sharing(Classes.Scope scope) {
    this.scope = scope;
  }

  public void claim(Object object) {
    claimed = claimed == null ? new IdentityHashMap<>(4) : claimed;
    add(object, claimed);
  }

  /** Takes over the table, whose keys are the objects. */
  public void claimAll(@Nullable IdentityHashMap<Object, Integer> table) {
    if (table == null) {
      return;
    } else if (claimed == null) {
      claimed = table;
      return;
    }
    IdentityHashMap<Object, Integer> smaller = table;
    if (table.size() > claimed.size()) {
      smaller = claimed;
      claimed = table;
    }
    for (Object object : smaller.keySet()) {
      add(object, claimed);
    }
  }

  boolean isEmpty() {
    return claimed == null;
  }

  /** Puts other claims in the place of those so far, around an attempt that may be given up. */
  @Nullable IdentityHashMap<Object, Integer> swap(
      @Nullable IdentityHashMap<Object, Integer> others) {
    IdentityHashMap<Object, Integer> before = claimed;
    claimed = others;
    return before;
  }

  private void add(Object object, IdentityHashMap<Object, Integer> table) {
    if (table.put(object, 0) != null && !mayBecomeTwo(object)) {
      throw new Unconvertible("a tree would hold one " + object.getClass().getName() + " twice");
    }
  }

  /**
   * Whether two copies would do as well as one. Such a value stays a tree, which every release
   * reads. What the object holds is claimed by itself, so that need not be looked at.
   */
  private boolean mayBecomeTwo(Object object) {
    Class<?> type = object.getClass();
    if (Immutability.isShareable(type) || type.isRecord() || !(object instanceof Serializable)) {
      // What is not Serializable is a node here: a record, an Optional, a constant or a view.
      return true;
    } else if (type.isArray()) {
      return Array.getLength(object) == 0;
    } else if (JdkTypes.isJdk(type)) {
      return JdkTypes.isImmutableCollection(object)
          || object instanceof Comparator
          || type.getName().startsWith("java.util.Collections$Singleton");
    }
    ClassShape shape = scope.classShape(type);
    return shape.isConstant(object)
        || (type.getName().startsWith("com.google.common.collect.")
            && type.getName().contains("Immutable"))
        || (shape.definesEquals()
            && shape.whyNotCopyable() == null
            && shape.fields().stream().allMatch(field -> Modifier.isFinal(field.getModifiers())));
  }
}
