package io.herdless.guice;

import com.google.inject.Binding;
import com.google.inject.Injector;
import com.google.inject.Key;
import com.google.inject.Provider;
import io.herdless.internal.annotation.Host;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Finds the application's objects in an injector. */
record Bindings(Provider<Injector> injector) implements Host {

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

  /** The bindings of a class that need not be on the class path, here and in the parents. */
  Stream<Binding<?>> of(String className) {
    return Stream.iterate(injector.get(), Objects::nonNull, Injector::getParent)
        .flatMap(level -> level.getBindings().values().stream())
        .filter(
            binding -> binding.getKey().getTypeLiteral().getRawType().getName().equals(className));
  }
}
