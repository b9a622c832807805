package io.herdless.guice;

import com.google.inject.Provider;
import io.herdless.internal.method.Once;
import java.lang.reflect.Method;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Those of guice-persist, of which a private module or another injector may have its own. */
final class UnitsOfWork {
  static final String TYPE = "com.google.inject.persist.UnitOfWork";

  private final Bindings bindings;
  private final Supplier<List<?>> bound;

  UnitsOfWork(Bindings bindings) {
    this.bindings = bindings;
    bound = new Once<>(() -> bindings.of(TYPE).map(it -> it.getProvider().get()).toList());
  }

  /**
   * The {@code EntityTransaction} that this thread is in, if any. It throws if there are several.
   */
  @Nullable Object transaction() {
    // Asking a unit for its entity manager would begin it, so it is first asked whether it has.
    List<Object> active =
        Stream.concat(bindings.provisioned().stream(), bound.get().stream())
            .distinct()
            .filter(
                unit -> unit instanceof Provider && Boolean.TRUE.equals(call(unit, "isWorking")))
            .map(unit -> call(call(unit, "get"), "getTransaction"))
            .filter(transaction -> Boolean.TRUE.equals(call(transaction, "isActive")))
            .toList();
    if (active.size() > 1) {
      throw new IllegalStateException("There is no telling which transaction has been read");
    }
    return active.isEmpty() ? null : active.get(0);
  }

  private static Object call(Object target, String name) {
    try {
      Method method = target.getClass().getMethod(name);
      method.setAccessible(true);
      return method.invoke(target);
    } catch (ReflectiveOperationException e) {
      throw new IllegalStateException(e);
    }
  }
}
