package io.herdless.guice;

import com.google.inject.Binding;
import com.google.inject.ConfigurationException;
import com.google.inject.Injector;
import com.google.inject.Key;
import com.google.inject.Provider;
import com.google.inject.spi.ConstructorBinding;
import io.herdless.internal.annotation.AnnotatedMethods;
import io.herdless.internal.annotation.StartRefused;
import io.herdless.internal.method.Once;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import javax.cache.annotation.CacheKeyGenerator;
import javax.cache.annotation.CacheResolverFactory;
import org.jspecify.annotations.Nullable;

/**
 * Refuses a class that may be meant to have the key generator or resolver factory of a child
 * injector or a private module, and cannot see it.
 *
 * <p>Guice binds a class just in time in the highest injector that can make it, even if only a
 * child's {@code bind(Api.class).to(Impl.class)} asks for it. All children then share that binding,
 * and nothing tells for which of them an object is made. Were the child's generator ignored, one
 * tenant would get another's results.
 */
final class HiddenDefaults {
  private static final List<Class<?>> KINDS =
      List.of(CacheKeyGenerator.class, CacheResolverFactory.class);

  /** Counts the bindings of either kind. A look for hidden ones is too slow for each call. */
  private final AtomicInteger bindings = new AtomicInteger();

  /** The checks of one annotated class, in the injector that binds it. */
  final class Check {
    private final Key<?> key;
    private final Provider<Injector> injector;
    private final Supplier<List<Class<?>>> atRisk = new Once<>(this::findAtRisk);
    private volatile int bindingsSeen;

    /** It is remembered, since Guice forgets a child that has been collected. */
    private volatile @Nullable Class<?> hidden;

    Check(Key<?> key, Provider<Injector> injector) {
      this.key = key;
      this.injector = injector;
    }

    /** Always looks, since Guice tells of no binding that only links to another. */
    void onInjection() {
      int count = bindings.get();
      if (count > 0 && hidden == null) {
        atRisk.get().stream().filter(this::isBoundBelow).forEach(kind -> hidden = kind);
        bindingsSeen = count;
      }
      refuseIfHidden();
    }

    /** A child may be made later than a singleton that it goes on to use. */
    void onCall() {
      if (bindingsSeen != bindings.get()) {
        onInjection();
      }
      refuseIfHidden();
    }

    private void refuseIfHidden() {
      Class<?> kind = hidden;
      if (kind != null) {
        Class<?> type = key.getTypeLiteral().getRawType();
        throw new StartRefused(
            ("A child injector or a private module binds a %s, and Guice has bound %s just in time"
                    + " above it. Nothing tells whether that class is meant to use it.")
                .formatted(kind.getSimpleName(), type.getName()),
            ("Add bind(%s.class) to the module that binds the %s if it is, and to the root"
                    + " injector's if it is not.")
                .formatted(type.getSimpleName(), kind.getSimpleName()));
      }
    }

    private List<Class<?>> findAtRisk() {
      boolean isJustInTime =
          !injector.get().getBindings().containsKey(key)
              && injector.get().getAllBindings().get(key) instanceof ConstructorBinding;
      Class<?> type = key.getTypeLiteral().getRawType();
      return KINDS.stream()
          .filter(kind -> isJustInTime && AnnotatedMethods.takesDefault(type, kind))
          .toList();
    }

    /** An injector shows its children's keys only by the way in which it refuses them. */
    private boolean isBoundBelow(Class<?> kind) {
      try {
        var unused = injector.get().getBinding(kind);
        return false;
      } catch (ConfigurationException e) {
        return e.getErrorMessages().stream()
            .anyMatch(error -> error.getMessage().contains("child injectors or private modules"));
      }
    }
  }

  void hear(Binding<?> binding) {
    Class<?> type = binding.getKey().getTypeLiteral().getRawType();
    if (KINDS.stream().anyMatch(kind -> kind.isAssignableFrom(type))) {
      bindings.incrementAndGet();
    }
  }
}
