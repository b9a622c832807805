package io.herdless.guice;

import static java.util.Objects.requireNonNullElse;

import com.google.inject.Inject;
import com.google.inject.Injector;
import com.google.inject.Provider;
import com.google.inject.TypeLiteral;
import com.google.inject.spi.InjectionListener;
import com.google.inject.spi.TypeEncounter;
import com.google.inject.spi.TypeListener;
import io.herdless.internal.annotation.AnnotatedMethods;
import io.herdless.internal.annotation.Transactions;
import io.herdless.internal.method.Once;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Supplier;
import org.aopalliance.intercept.MethodInterceptor;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;

/**
 * One injector's annotated classes. Guice tells of a class when it first binds it, which for one
 * that no module names is after the injector has been created.
 */
final class Interception implements TypeListener, MethodInterceptor, AutoCloseable {
  private final Bindings bindings;
  private final AnnotatedMethods methods;
  private final List<Class<?>> early = new ArrayList<>();
  private volatile boolean hasStarted;
  private final AtomicBoolean closesAtExit = new AtomicBoolean();

  Interception(Provider<Injector> injector) {
    ClassLoader loader =
        requireNonNullElse(
            Thread.currentThread().getContextClassLoader(), getClass().getClassLoader());
    bindings = new Bindings(injector);
    Supplier<List<Provider<?>>> units = new Once<>(bindings::unitsOfWork);
    Transactions transactions =
        new Transactions(loader, bindings, () -> Bindings.transactionOf(units.get()));
    methods = new AnnotatedMethods(loader, bindings, transactions);
  }

  @Override
  public <I> void hear(TypeLiteral<I> type, TypeEncounter<I> encounter) {
    Class<?> bean = type.getRawType();
    if (AnnotatedMethods.annotatedIn(bean).isEmpty()) {
      return;
    }
    encounter.bindInterceptor(AnnotatedMethods::isAnnotated, this);
    if (hasStarted) {
      // Other bindings may be half made now, and the application's manager may need them.
      InjectionListener<I> onFirst = instance -> add(List.of(bean));
      encounter.register(onFirst);
    } else {
      early.add(bean);
    }
  }

  @Inject
  void start() {
    hasStarted = true;
    if (bindings.hasStockInterceptors()) {
      throw AnnotatedMethods.besideStockInterceptors("The reference CacheAnnotationsModule");
    }
    add(early);
  }

  @Override
  public @Nullable Object invoke(MethodInvocation call) throws Throwable {
    return methods.call(call.getThis(), call.getMethod(), call.getArguments(), call, call::proceed);
  }

  @Override
  public void close() {
    methods.close();
  }

  private void add(List<Class<?>> classes) {
    methods.add(classes);
    if (!classes.isEmpty() && !closesAtExit.getAndSet(true)) {
      methods.closeAtExit();
    }
  }
}
