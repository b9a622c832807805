package io.herdless.internal.codec.copy;

import static java.lang.invoke.MethodType.methodType;
import static java.util.Objects.requireNonNull;

import io.herdless.internal.codec.Unconvertible;
import io.herdless.internal.codec.types.JdkTypes;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.lang.reflect.Field;
import java.util.List;
import java.util.concurrent.Callable;

/** Makes shallow copies of the objects of one class, at nearly the speed of {@code clone}. */
final class Cloner {
  private static final MethodType STEP = methodType(void.class, Object.class, Object.class);

  final boolean hashesByIdentity;

  private final Callable<?> allocate;

  /** Takes the copy and the prototype. */
  private final MethodHandle copyFields;

  Cloner(Class<?> type, Callable<?> allocate, List<Field> fields) throws IllegalAccessException {
    this.hashesByIdentity = !JdkTypes.overrides(type, "hashCode");
    this.allocate = allocate;
    this.copyFields = copying(fields);
  }

  Object copy(Object prototype) {
    try {
      Object copy = requireNonNull(allocate.call());
      copyFields.invokeExact(copy, prototype);
      return copy;
    } catch (RuntimeException | Error e) {
      throw e;
    } catch (Throwable e) {
      throw new Unconvertible("no " + prototype.getClass().getName() + " can be made", e);
    }
  }

  /** The handle is a balanced tree, which the compiler inlines however many fields there are. */
  private static MethodHandle copying(List<Field> fields) throws IllegalAccessException {
    if (fields.isEmpty()) {
      return MethodHandles.empty(STEP);
    } else if (fields.size() == 1) {
      MethodHandles.Lookup lookup = MethodHandles.lookup();
      Field field = fields.get(0);
      return MethodHandles.filterArguments(
              lookup.unreflectSetter(field), 1, lookup.unreflectGetter(field))
          .asType(STEP);
    }
    int half = fields.size() / 2;
    return MethodHandles.foldArguments(
        copying(fields.subList(half, fields.size())), copying(fields.subList(0, half)));
  }
}
