package io.herdless.internal.codec.copy;

import static java.util.Objects.requireNonNull;

import io.herdless.internal.codec.types.ClassShape;
import java.lang.reflect.Array;
import java.lang.reflect.Field;
import java.util.Arrays;
import java.util.Collection;
import java.util.Map;
import java.util.function.Function;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;

/**
 * Makes one mutable object of a copy. What it is made of are its parts: each is another {@code
 * Part}, or else an immutable object that all copies share.
 */
abstract class Part {
  private static final @Nullable Object[] UNFINISHED = {};

  /** Set when all of them are known, since one of them may lead back here. */
  @Nullable Object[] parts = UNFINISHED;

  /** What stands for this part wherever it comes again, if it does. */
  @Nullable Again again;

  abstract Object make(Copy copy);

  static @Nullable Object make(@Nullable Object part, Copy copy) {
    return part instanceof Part mutable ? mutable.make(copy) : part;
  }

  /** Whether its object exists before its parts do, so that they can refer to it. */
  boolean existsFirst() {
    return true;
  }

  @SuppressWarnings("ReferenceEquality")
  final boolean isFinished() {
    return parts != UNFINISHED;
  }

  final <T> T made(T object, Copy copy) {
    if (again != null) {
      copy.shared[again.slot] = object;
    }
    return object;
  }

  final @Nullable Object[] makeParts(Copy copy) {
    @Nullable Object[] made = new Object[parts.length];
    for (int i = 0; i < made.length; i++) {
      made[i] = make(parts[i], copy);
    }
    return made;
  }

  /** An object that the copy has already. */
  static final class Again extends Part {
    final Part first;
    private final int slot;

    Again(Part first, int slot) {
      this.first = first;
      this.slot = slot;
    }

    @Override
    Object make(Copy copy) {
      return requireNonNull(copy.shared[slot]);
    }
  }

  /** An object that starts as the clone of a prototype, and gets its mutable fields anew. */
  static final class Bean extends Part {
    private static final Field[] NO_FIELDS = {};

    final Cloner cloner;
    final Object prototype;

    /** One for each part. */
    Field[] fields = NO_FIELDS;

    Bean(Cloner cloner, Object prototype) {
      this.cloner = cloner;
      this.prototype = prototype;
    }

    @Override
    Object make(Copy copy) {
      Object bean = made(cloner.copy(prototype), copy);
      for (int i = 0; i < fields.length; i++) {
        ClassShape.set(fields[i], bean, make(parts[i], copy));
      }
      if (copy.rehash != null) {
        copy.rehash.finished(bean);
      }
      return bean;
    }
  }

  /** An array of objects. */
  static final class Items extends Part {
    private final Class<?> component;

    Items(Class<?> component) {
      this.component = component;
    }

    @Override
    Object make(Copy copy) {
      @Nullable Object[] array = made((Object[]) Array.newInstance(component, parts.length), copy);
      for (int i = 0; i < array.length; i++) {
        array[i] = make(parts[i], copy);
      }
      return array;
    }
  }

  /** A collection or map that starts empty. A map's parts alternate key and value. */
  static final class Filled extends Part {
    private final IntFunction<Object> empty;
    private final int capacity;
    private final Containers.Fill fill;

    Filled(Containers.Kind kind, int capacity) {
      this.empty = kind.empty();
      this.fill = kind.fill();
      this.capacity = capacity;
    }

    @Override
    @SuppressWarnings("unchecked") // It is given the members that it had.
    Object make(Copy copy) {
      Object container = made(empty.apply(capacity), copy);
      if (copy.rehash != null && fill != Containers.Fill.LIST) {
        copy.rehash.fill(container, Arrays.asList(makeParts(copy)));
      } else if (fill == Containers.Fill.MAP) {
        var map = (Map<@Nullable Object, @Nullable Object>) container;
        for (int i = 0; i < parts.length; i += 2) {
          map.put(make(parts[i], copy), make(parts[i + 1], copy));
        }
      } else {
        var collection = (Collection<@Nullable Object>) container;
        for (Object part : parts) {
          collection.add(make(part, copy));
        }
      }
      return container;
    }
  }

  /** An object that can only be built from its finished parts, such as a record. */
  static final class Built extends Part {
    private final Function<@Nullable Object[], Object> build;

    Built(Function<@Nullable Object[], Object> build) {
      this.build = build;
    }

    @Override
    boolean existsFirst() {
      return false;
    }

    @Override
    Object make(Copy copy) {
      return copy.watched(made(build.apply(makeParts(copy)), copy));
    }
  }
}
