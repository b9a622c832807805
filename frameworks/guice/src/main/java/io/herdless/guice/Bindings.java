package io.herdless.guice;

import com.google.inject.Binding;
import com.google.inject.Injector;
import com.google.inject.Key;
import com.google.inject.Provider;
import io.herdless.internal.annotation.Host;
import java.lang.reflect.Method;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Finds the application's objects in an injector. */
record Bindings(Provider<Injector> injector) implements Host {
  private static final String UNIT_OF_WORK = "com.google.inject.persist.UnitOfWork";

  @Override
  public <T> T instanceOf(Class<T> type) {
    return injector.get().getInstance(type);
  }

  @Override
  public <T> @Nullable T find(Class<T> type) {
    Binding<T> binding = injector.get().getExistingBinding(Key.get(type));
    return binding == null ? null : binding.getProvider().get();
  }

  /** The reference module lets an application replace its defaults by these same bindings. */
  @Override
  public <T> @Nullable T defaultOf(Class<T> type) {
    return find(type);
  }

  /** Whether the reference module is installed, which binds this class. */
  boolean hasStockInterceptors() {
    return injector.get().getBindings().keySet().stream()
        .map(key -> key.getTypeLiteral().getRawType().getName())
        .anyMatch("org.jsr107.ri.annotations.CacheContextSource"::equals);
  }

  /** The units of work of guice-persist. */
  List<Provider<?>> unitsOfWork() {
    return injector.get().getBindings().values().stream()
        .filter(
            binding ->
                binding.getKey().getTypeLiteral().getRawType().getName().equals(UNIT_OF_WORK))
        .<Provider<?>>map(Binding::getProvider)
        .toList();
  }

  /** The {@code EntityTransaction} that this thread is in under guice-persist, if any. */
  static @Nullable Object transactionOf(List<Provider<?>> units) {
    for (Provider<?> provider : units) {
      // Asking for its entity manager would begin a unit of work, so it is first asked if it has.
      if (provider.get() instanceof Provider<?> unit
          && Boolean.TRUE.equals(call(unit, "isWorking"))) {
        Object transaction = call(unit.get(), "getTransaction");
        if (Boolean.TRUE.equals(call(transaction, "isActive"))) {
          return transaction;
        }
      }
    }
    return null;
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
