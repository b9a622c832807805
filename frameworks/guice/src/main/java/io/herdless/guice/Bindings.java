package io.herdless.guice;

import com.google.inject.Binding;
import com.google.inject.Injector;
import com.google.inject.Key;
import com.google.inject.Provider;
import com.google.inject.Scopes;
import com.google.inject.TypeLiteral;
import com.google.inject.spi.ConstructorBinding;
import com.google.inject.spi.DefaultBindingScopingVisitor;
import com.google.inject.spi.HasDependencies;
import com.google.inject.spi.LinkedKeyBinding;
import com.google.inject.spi.ProviderBinding;
import io.herdless.internal.annotation.Host;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Finds the application's objects in an injector. */
record Bindings(Provider<Injector> injector, Provisions provisions) implements Host {
  private static final DefaultBindingScopingVisitor<Boolean> IS_UNSCOPED =
      new DefaultBindingScopingVisitor<>() {
        @Override
        public Boolean visitNoScoping() {
          return true;
        }

        @Override
        protected Boolean visitOther() {
          return false;
        }
      };

  @Override
  public <T> T instanceOf(Class<T> type) {
    return injector.get().getInstance(type);
  }

  @Override
  public <T> @Nullable T find(Class<T> type) {
    Binding<T> binding = injector.get().getExistingBinding(Key.get(type));
    return binding == null ? null : binding.getProvider().get();
  }

  @Override
  public <T> List<T> findAll(Class<T> type) {
    return of(type).map(binding -> binding.getProvider().get()).toList();
  }

  @Override
  public List<Object> provisioned() {
    return provisions.all();
  }

  /** The reference module lets an application replace its defaults by these same bindings. */
  @Override
  public <T> @Nullable T defaultOf(Class<T> type) {
    return find(type);
  }

  @Override
  public boolean hasDefault(Class<?> type) {
    return injector.get().getExistingBinding(Key.get(type)) != null;
  }

  @Override
  public boolean variesByCaller(Class<?> type) {
    return varies(Key.get(type), new HashSet<>());
  }

  /**
   * The bindings of a type, however they are qualified, from the root injector down to this one.
   */
  <T> Stream<Binding<T>> of(Class<T> type) {
    return levels(injector.get())
        .flatMap(level -> level.findBindingsByType(TypeLiteral.get(type)).stream());
  }

  /** As above, for a class that need not be on the class path. */
  Stream<Binding<?>> of(String className) {
    return levels(injector.get())
        .flatMap(level -> level.getBindings().values().stream())
        .filter(
            binding -> binding.getKey().getTypeLiteral().getRawType().getName().equals(className));
  }

  private static Stream<Injector> levels(Injector last) {
    Injector parent = last.getParent();
    return parent == null ? Stream.of(last) : Stream.concat(levels(parent), Stream.of(last));
  }

  /**
   * Guice has no proxies for scopes, so a class with no scope holds whatever it was injected with,
   * such as its first caller's tenant. A provider with no scope may read that from its thread.
   */
  private boolean varies(Key<?> key, Set<Key<?>> seen) {
    Binding<?> binding = injector.get().getBinding(key);
    if (!seen.add(key)
        || Scopes.isSingleton(binding)
        || binding instanceof ProviderBinding
        || key.equals(Key.get(Injector.class))) {
      return false;
    }
    boolean isItsDependenciesAlone =
        (binding instanceof ConstructorBinding || binding instanceof LinkedKeyBinding)
            && binding.acceptScopingVisitor(IS_UNSCOPED);
    return !isItsDependenciesAlone
        || ((HasDependencies) binding)
            .getDependencies().stream().anyMatch(dependency -> varies(dependency.getKey(), seen));
  }
}
