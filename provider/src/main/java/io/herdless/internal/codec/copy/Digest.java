package io.herdless.internal.codec.copy;

import static java.util.Objects.requireNonNull;

import io.herdless.internal.codec.types.ClassShape;
import io.herdless.internal.codec.types.Classes;
import io.herdless.internal.codec.types.JdkTypes;
import io.herdless.internal.codec.types.LibraryTypes;
import java.lang.reflect.Field;
import java.lang.reflect.Proxy;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.Deque;
import java.util.IdentityHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Sums up all the state that a value holds, transient fields too, in no order. A hook can give a
 * template's copy other state than it gave the decoded value, and the two digests then differ.
 */
final class Digest {
  private final Classes.Scope scope;
  private final Set<Object> seen = Collections.newSetFromMap(new IdentityHashMap<>());
  private final Deque<Object> pending = new ArrayDeque<>();

  private Digest(Classes.Scope scope) {
    this.scope = scope;
  }

  static long of(Object value, Classes.Scope scope) {
    Digest digest = new Digest(scope);
    long sum = digest.reference(value);
    while (!digest.pending.isEmpty()) {
      sum += mix(digest.stateOf(digest.pending.remove()));
    }
    return sum;
  }

  /** A plain value counts where it stands. Any other object counts once, and here by its class. */
  private long reference(@Nullable Object object) {
    if (object == null) {
      return 0;
    }
    Class<?> type = object.getClass();
    if (object instanceof Object[] || isContainer(object) || hasFields(object)) {
      if (seen.add(object)) {
        pending.add(object);
      }
      return 1;
    } else if (type.isArray()) {
      return 2L + Arrays.deepHashCode(new Object[] {object});
    } else if (!JdkTypes.isJdk(type) || !JdkTypes.overrides(type, "hashCode")) {
      boolean isText =
          object instanceof Number || object instanceof CharSequence || object instanceof Enum;
      return 2L + (isText ? object.toString() : type.getName()).hashCode();
    }
    return (1L << 40) + object.hashCode();
  }

  private long stateOf(Object object) {
    long state = 1;
    if (object instanceof Object[] || isContainer(object)) {
      Collection<?> members =
          object instanceof Object[] array ? Arrays.asList(array) : JdkTypes.contents(object);
      for (Object member : requireNonNull(members)) {
        state += mix(reference(member) + 1);
      }
    }
    if (hasFields(object)) {
      ClassShape shape = scope.classShape(object.getClass());
      for (Field field : shape.fields()) {
        state = mix(state) + reference(shape.state(field, object));
      }
    }
    return state;
  }

  private boolean isContainer(Object object) {
    Class<?> type = object.getClass();
    boolean has =
        object instanceof Collection
            || object instanceof Map
            || object instanceof Map.Entry
            || object instanceof Optional;
    return has
        && !LibraryTypes.isLazy(type)
        && (!scope.isOwn(type) || scope.classShape(type).whyNotCopyable() != null);
  }

  /**
   * A library's collection is its members, since its fields also keep the views that it has made.
   */
  private boolean hasFields(Object object) {
    Class<?> type = object.getClass();
    return !JdkTypes.isJdk(type)
        && !type.isArray()
        && !(object instanceof Enum)
        && !Proxy.isProxyClass(type)
        && (scope.isOwn(type) || !isContainer(object))
        && scope.classShape(type).isOpen()
        && scope.isData(object);
  }

  private static long mix(long value) {
    long mixed = value * 0x9E3779B97F4A7C15L;
    return mixed ^ (mixed >>> 29);
  }
}
