package io.herdless.cdi;

import static java.util.Objects.requireNonNull;

import io.herdless.internal.annotation.AnnotatedMethods;
import jakarta.annotation.Priority;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.enterprise.context.BeforeDestroyed;
import jakarta.enterprise.context.Initialized;
import jakarta.enterprise.event.Observes;
import jakarta.enterprise.inject.spi.AfterBeanDiscovery;
import jakarta.enterprise.inject.spi.AfterDeploymentValidation;
import jakarta.enterprise.inject.spi.AnnotatedMethod;
import jakarta.enterprise.inject.spi.AnnotatedType;
import jakarta.enterprise.inject.spi.Bean;
import jakarta.enterprise.inject.spi.BeanManager;
import jakarta.enterprise.inject.spi.BeforeBeanDiscovery;
import jakarta.enterprise.inject.spi.BeforeShutdown;
import jakarta.enterprise.inject.spi.Extension;
import jakarta.enterprise.inject.spi.ProcessAnnotatedType;
import jakarta.enterprise.inject.spi.ProcessBean;
import jakarta.enterprise.inject.spi.ProcessManagedBean;
import jakarta.interceptor.Interceptor;
import java.lang.annotation.Annotation;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentSkipListSet;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Makes JSR-107's annotations work in a CDI container, from its deployment to its end. */
public class HerdlessExtension implements Extension {
  private static final Cached BINDING = CachingInterceptor.class.getAnnotation(Cached.class);

  private final Map<Bean<?>, AnnotatedType<?>> beans = new ConcurrentHashMap<>();
  private final Set<String> stockInterceptors = new ConcurrentSkipListSet<>();
  private @Nullable AnnotatedMethods methods;

  /** The container creates it. */
  public HerdlessExtension() {}

  AnnotatedMethods methods() {
    return requireNonNull(methods);
  }

  void addInterceptor(@Observes BeforeBeanDiscovery event, BeanManager manager) {
    methods = new AnnotatedMethods(new Beans(manager), () -> null);
    event.addAnnotatedType(CachingInterceptor.class, CachingInterceptor.class.getName());
  }

  /** {@code @WithAnnotations} would miss a class whose superclass has the annotation. */
  <T> void bind(@Observes ProcessAnnotatedType<T> event) {
    AnnotatedType<T> type = event.getAnnotatedType();
    Predicate<AnnotatedMethod<?>> isCached =
        method -> AnnotatedMethods.isAnnotated(method.getJavaMember());
    if (!type.isAnnotationPresent(Interceptor.class)
        && type.getMethods().stream().anyMatch(isCached)) {
      event
          .configureAnnotatedType()
          .filterMethods(isCached::test)
          .forEach(method -> method.add(BINDING));
    }
  }

  /** Only the beans that are enabled count, and not a vetoed class or an unused alternative. */
  <T> void note(@Observes ProcessBean<T> event) {
    Class<?> type = event.getBean().getBeanClass();
    if (event.getBean() instanceof jakarta.enterprise.inject.spi.Interceptor<?> interceptor) {
      if (interceptor.getInterceptorBindings().stream().anyMatch(AnnotatedMethods::isAnnotation)) {
        stockInterceptors.add(type.getName());
      }
    } else if (event instanceof ProcessManagedBean<?> managed
        && managed.getAnnotatedBeanClass().getMethods().stream()
            .anyMatch(method -> method.isAnnotationPresent(Cached.class))) {
      beans.put(event.getBean(), managed.getAnnotatedBeanClass());
    }
  }

  /** A cached method may begin a transaction of its own, and build on one that rolls back. */
  void watchTransactions(@Observes AfterBeanDiscovery event) {
    Class<? extends Annotation> scope;
    try {
      scope =
          Class.forName(
                  "jakarta.transaction.TransactionScoped",
                  false,
                  Thread.currentThread().getContextClassLoader())
              .asSubclass(Annotation.class);
    } catch (ClassNotFoundException noJta) {
      return;
    }
    event
        .addObserverMethod()
        .observedType(Object.class)
        .addQualifier(Initialized.Literal.of(scope))
        .notifyWith(begun -> methods().transactions().begun());
  }

  void start(@Observes AfterDeploymentValidation event, BeanManager manager) {
    if (stockInterceptors.isEmpty()) {
      methods().add(beans.keySet().stream().<Class<?>>map(Bean::getBeanClass).distinct().toList());
      new Surprises(manager, methods()).report(beans);
    } else {
      event.addDeploymentProblem(
          AnnotatedMethods.besideStockInterceptors(stockInterceptors.iterator().next()));
    }
  }

  /** This comes after the application's own observers, and before any of its beans is destroyed. */
  void drain(
      @Observes
          @Priority(Interceptor.Priority.PLATFORM_AFTER)
          @BeforeDestroyed(ApplicationScoped.class)
          Object event) {
    methods().close();
  }

  /** Not every container sends the event above. */
  void stop(@Observes BeforeShutdown event) {
    methods().close();
  }
}
