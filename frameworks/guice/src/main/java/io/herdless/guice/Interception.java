package io.herdless.guice;

import com.google.inject.Inject;
import com.google.inject.Injector;
import com.google.inject.Provider;
import com.google.inject.TypeLiteral;
import com.google.inject.spi.InjectionListener;
import com.google.inject.spi.TypeEncounter;
import com.google.inject.spi.TypeListener;
import io.herdless.internal.annotation.AnnotatedMethods;
import io.herdless.internal.method.Once;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Supplier;
import org.aopalliance.intercept.MethodInterceptor;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;

/**
 * The annotated classes of one injector, its private modules and its children. Guice tells of a
 * class when it first binds it, which for one that no module names is after the injector has been
 * created.
 */
final class Interception implements TypeListener, AutoCloseable {
  private static final String STOCK = "org.jsr107.ri.annotations.CacheContextSource";

  private final Bindings root;
  private final UnitsOfWork units;
  private final AnnotatedMethods methods;
  private final List<Bean> early = new ArrayList<>();
  private final AtomicBoolean closesAtExit = new AtomicBoolean();
  private volatile boolean hasStarted;

  /** One class in the injector that binds it, which may have a key generator of its own. */
  private final class Bean implements MethodInterceptor {
    final Class<?> type;
    final Bindings bindings;
    final Supplier<AnnotatedMethods> own;

    Bean(Class<?> type, Provider<Injector> injector) {
      this.type = type;
      bindings = new Bindings(injector);
      own = new Once<>(this::findMethods);
    }

    boolean isInRoot() {
      return bindings.injector().get() == root.injector().get();
    }

    void add() {
      own.get().add(List.of(type));
      if (!closesAtExit.getAndSet(true)) {
        methods.closeAtExit();
      }
    }

    @Override
    public @Nullable Object invoke(MethodInvocation call) throws Throwable {
      return own.get()
          .call(call.getThis(), call.getMethod(), call.getArguments(), call, call::proceed);
    }

    private AnnotatedMethods findMethods() {
      if (isInRoot()) {
        return methods;
      }
      refuseStock(bindings);
      return methods.in(bindings, units::transaction);
    }
  }

  Interception(Provider<Injector> injector) {
    root = new Bindings(injector);
    units = new UnitsOfWork(root);
    methods = new AnnotatedMethods(root, units::transaction);
  }

  @Override
  public <I> void hear(TypeLiteral<I> type, TypeEncounter<I> encounter) {
    units.hear(type.getRawType(), encounter);
    if (AnnotatedMethods.annotatedIn(type.getRawType()).isEmpty()) {
      return;
    }
    Bean bean = new Bean(type.getRawType(), encounter.getProvider(Injector.class));
    encounter.bindInterceptor(
        method -> !method.isSynthetic() && AnnotatedMethods.isAnnotated(method), bean);
    if (hasStarted) {
      // Other bindings may be half made now, and the application's manager may need them.
      InjectionListener<I> onFirst = instance -> bean.add();
      encounter.register(onFirst);
    } else {
      early.add(bean);
    }
  }

  @Inject
  void start() {
    hasStarted = true;
    refuseStock(root);
    // Together, so that there is one report, and all their caches exist before peers are let in.
    methods.add(early.stream().filter(Bean::isInRoot).<Class<?>>map(bean -> bean.type).toList());
    early.forEach(Bean::add);
  }

  @Override
  public void close() {
    methods.close();
  }

  private static void refuseStock(Bindings bindings) {
    if (bindings.of(STOCK).findAny().isPresent()) {
      throw AnnotatedMethods.besideStockInterceptors("The reference CacheAnnotationsModule");
    }
  }
}
