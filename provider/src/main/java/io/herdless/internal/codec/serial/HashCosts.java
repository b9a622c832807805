package io.herdless.internal.codec.serial;

import static java.util.Objects.requireNonNull;

import io.herdless.internal.codec.Budget;
import io.herdless.internal.codec.Unconvertible;
import io.herdless.internal.codec.types.ClassShape;
import io.herdless.internal.codec.types.Classes;
import io.herdless.internal.codec.types.JdkTypes;
import io.herdless.internal.codec.types.LibraryTypes;
import io.herdless.internal.codec.types.RecordShape;
import io.herdless.internal.codec.types.SimpleKeyShape;
import java.lang.reflect.Field;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Bounds the hashing that a stream can cause. A few hundred bytes of collections that share one
 * another take years to put in a set, at any depth limit. So each time that the stream yields a
 * container, which may then be hashed, that is charged the number of objects that its hash visits.
 */
final class HashCosts {
  /** A hash that goes round a cycle of containers does so until the stack ends. */
  private static final int ROUNDS_OF_A_CYCLE = 10_000;

  private static final long UNSETTLED = -1;

  private final Classes.Scope scope;
  private final Budget budget;

  /** The containers that were read to their end. One that holds any other has no lasting weight. */
  private final IdentityHashMap<Object, Long> weights = new IdentityHashMap<>();

  private final Set<Object> path = Collections.newSetFromMap(new IdentityHashMap<>());
  private int unfinishedSeen;
  private boolean cycleSeen;

  HashCosts(Classes.Scope scope, Budget budget) {
    this.scope = scope;
    this.budget = budget;
  }

  void finished(Object object) {
    if (isContainer(object)) {
      weights.put(object, UNSETTLED);
      charge(object);
    }
  }

  void finished(Object object, long weight) {
    weights.put(object, weight);
  }

  void charge(@Nullable Object object) {
    long before = budget.hashingLeft();
    cycleSeen = false;
    walk(object);
    if (cycleSeen) {
      budget.hash((before - budget.hashingLeft()) * ROUNDS_OF_A_CYCLE);
    }
  }

  private void walk(@Nullable Object object) {
    boolean container = object != null && isContainer(object);
    Long weight = container ? weights.get(object) : null;
    budget.hash(weight == null || weight == UNSETTLED ? 1 : weight);
    if (object == null || !container || (weight != null && weight != UNSETTLED)) {
      return;
    } else if (!path.add(object)) {
      cycleSeen = true;
      unfinishedSeen++;
      return;
    }
    long before = budget.hashingLeft();
    int unfinishedBefore = unfinishedSeen;
    try {
      walkParts(object);
    } catch (Unconvertible e) {
      throw e;
    } catch (RuntimeException halfRead) {
      // Its hash would fail at the same place.
      unfinishedSeen++;
    } finally {
      path.remove(object);
    }
    if (weight == null) {
      unfinishedSeen++;
    } else if (unfinishedSeen == unfinishedBefore) {
      weights.put(object, 1 + before - budget.hashingLeft());
    }
  }

  /** Copies nothing, since a few bytes of a multiset can claim any size. */
  private void walkParts(Object container) {
    Class<?> type = container.getClass();
    if (container instanceof Object[] array) {
      Arrays.asList(array).forEach(this::walk);
    } else if (container instanceof Record) {
      RecordShape shape = scope.recordShape(type);
      IntStream.range(0, shape.size()).forEach(i -> walk(shape.get(container, i)));
    } else if (LibraryTypes.isLazy(type)
        || !(container instanceof Collection
            || container instanceof Map
            || container instanceof Map.Entry
            || container instanceof Optional)) {
      ClassShape shape = scope.classShape(type);
      for (Field field : shape.isOpen() ? shape.fields() : List.<Field>of()) {
        walk(ClassShape.get(field, container));
      }
    } else if (container instanceof Map<?, ?> map) {
      for (Map.Entry<?, ?> entry : map.entrySet()) {
        // Comparing two maps can look each key up twice.
        walk(entry.getKey());
        walk(entry.getKey());
        walk(entry.getValue());
      }
    } else {
      for (Object part : requireNonNull(JdkTypes.contents(container))) {
        walk(part);
      }
    }
  }

  private boolean isContainer(Object object) {
    return !(object instanceof String) && isContainer(object.getClass(), scope);
  }

  /** An application's own class is left alone: what its hash reads is not known. */
  static boolean isContainer(Class<?> type, Classes.Scope scope) {
    boolean collection =
        Collection.class.isAssignableFrom(type) || Map.class.isAssignableFrom(type);
    if (Object[].class.isAssignableFrom(type) || Record.class.isAssignableFrom(type)) {
      return true;
    } else if (JdkTypes.isJdk(type)) {
      return collection || Map.Entry.class.isAssignableFrom(type) || type == Optional.class;
    }
    return scope.isLibraryType(type)
        || type.getName().equals(SimpleKeyShape.CLASS_NAME)
        || (collection && type.getName().startsWith("com.google.common."));
  }
}
