package io.herdless.guice;

import com.google.inject.Binder;
import com.google.inject.Inject;
import com.google.inject.Injector;
import com.google.inject.Key;
import com.google.inject.Provider;
import com.google.inject.TypeLiteral;
import com.google.inject.matcher.Matchers;
import com.google.inject.name.Names;
import com.google.inject.spi.InjectionListener;
import com.google.inject.spi.InstanceBinding;
import com.google.inject.spi.TypeEncounter;
import com.google.inject.spi.TypeListener;
import io.herdless.internal.annotation.AnnotatedMethods;
import io.herdless.internal.method.Once;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.aopalliance.intercept.MethodInterceptor;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;

/**
 * The annotated classes of one injector, its private modules and its children. Guice tells of a
 * class when it first binds it, which for one that no module names is after the injector has been
 * created.
 *
 * <p>If the module is installed again, here or below, the first installation hears of all the same
 * classes. It alone caches them, and the others pass each call on.
 */
final class Interception implements TypeListener, AutoCloseable {
  private static final String STOCK = "org.jsr107.ri.annotations.CacheContextSource";

  private final Provisions provisions = new Provisions();
  private final HiddenDefaults hiddenDefaults = new HiddenDefaults();
  private final Bindings root;
  private final UnitsOfWork units;
  private final AnnotatedMethods methods;
  private final Supplier<Interception> first = new Once<>(this::findFirst);
  private final List<Bean> early = new ArrayList<>();
  private final AtomicBoolean closesAtExit = new AtomicBoolean();
  private volatile boolean hasStarted;

  /** One class in the injector that binds it, which may have a key generator of its own. */
  private final class Bean implements MethodInterceptor {
    final TypeLiteral<?> type;
    final Bindings bindings;
    final HiddenDefaults.Check check;
    final Supplier<AnnotatedMethods> own;

    Bean(TypeLiteral<?> type, Provider<Injector> injector) {
      this.type = type;
      bindings = new Bindings(injector, provisions);
      check = hiddenDefaults.new Check(Key.get(type), injector);
      own = new Once<>(this::findMethods);
    }

    boolean isInRoot() {
      return bindings.injector().get() == root.injector().get();
    }

    void add() {
      check.onInjection();
      own.get().add(List.of(type.getRawType()));
      if (!closesAtExit.getAndSet(true)) {
        methods.closeAtExit();
      }
    }

    @Override
    public @Nullable Object invoke(MethodInvocation call) throws Throwable {
      if (!isFirst()) {
        return call.proceed();
      }
      check.onCall();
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

  private Interception(Provider<Injector> injector) {
    root = new Bindings(injector, provisions);
    units = new UnitsOfWork(root);
    methods = new AnnotatedMethods(root, units::transaction);
  }

  static Interception install(Binder binder) {
    Interception fresh = new Interception(binder.getProvider(Injector.class));
    binder.bindListener(Matchers.any(), fresh);
    binder.bindListener(
        binding -> {
          fresh.hiddenDefaults.hear(binding);
          return Provisions.wants(binding);
        },
        fresh.provisions);
    // Guice then starts it, and other installations can find it.
    binder
        .bind(Interception.class)
        .annotatedWith(Names.named(UUID.randomUUID().toString()))
        .toInstance(fresh);
    return fresh;
  }

  @Override
  public <I> void hear(TypeLiteral<I> type, TypeEncounter<I> encounter) {
    if (hasStarted && !isFirst()) {
      return;
    }
    TransactionalMethods.watch(type.getRawType(), encounter, this::begun);
    if (AnnotatedMethods.annotatedIn(type.getRawType()).isEmpty()) {
      return;
    }
    Bean bean = new Bean(type, encounter.getProvider(Injector.class));
    Predicate<Method> isIntercepted = AnnotatedMethods.interceptedIn(type.getRawType());
    encounter.bindInterceptor(method -> !method.isSynthetic() && isIntercepted.test(method), bean);
    // Other bindings may be half made now, and the application's manager may need them.
    InjectionListener<I> onInjection =
        instance -> {
          if (hasStarted && isFirst()) {
            bean.add();
          }
        };
    encounter.register(onInjection);
    if (!hasStarted) {
      early.add(bean);
    }
  }

  @Inject
  void start() {
    var unused = first.get();
    hasStarted = true;
    refuseStock(root);
    if (!isFirst()) {
      // The first has started already, and would wait until each of these is injected.
      early.forEach(bean -> first.get().new Bean(bean.type, bean.bindings.injector()).add());
      return;
    }
    if (root.injector().get().getParent() != null) {
      methods
          .transactions()
          .warn(
              "HerdlessModule is installed in a child injector or a private module, and not in the"
                  + " root injector. Guice makes a class there unless it has a bind(X.class) of its"
                  + " own, and its annotations then have no effect. Install the module in the root"
                  + " injector");
    }
    early.forEach(bean -> bean.check.onInjection());
    // Together, so that there is one report, and all their caches exist before peers are let in.
    methods.add(
        early.stream()
            .filter(Bean::isInRoot)
            .<Class<?>>map(bean -> bean.type.getRawType())
            .toList());
    early.forEach(Bean::add);
  }

  @Override
  public void close() {
    // An injector that could not be created cannot be asked for the first.
    (hasStarted ? first.get() : this).methods.close();
  }

  private void begun() {
    if (isFirst()) {
      methods.transactions().begun();
    }
  }

  private boolean isFirst() {
    return first.get() == this;
  }

  private Interception findFirst() {
    return ((InstanceBinding<Interception>) root.of(Interception.class).findFirst().orElseThrow())
        .getInstance();
  }

  private static void refuseStock(Bindings bindings) {
    if (bindings.of(STOCK).findAny().isPresent()) {
      throw AnnotatedMethods.besideStockInterceptors("The reference CacheAnnotationsModule");
    }
  }
}
