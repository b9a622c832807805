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
import jakarta.enterprise.inject.spi.AfterTypeDiscovery;
import jakarta.enterprise.inject.spi.AnnotatedType;
import jakarta.enterprise.inject.spi.Bean;
import jakarta.enterprise.inject.spi.BeanManager;
import jakarta.enterprise.inject.spi.BeforeBeanDiscovery;
import jakarta.enterprise.inject.spi.BeforeShutdown;
import jakarta.enterprise.inject.spi.Decorator;
import jakarta.enterprise.inject.spi.Extension;
import jakarta.enterprise.inject.spi.ProcessAnnotatedType;
import jakarta.enterprise.inject.spi.ProcessBean;
import jakarta.enterprise.inject.spi.ProcessManagedBean;
import jakarta.interceptor.Interceptor;
import java.lang.annotation.Annotation;
import java.lang.reflect.Method;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentSkipListSet;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Makes JSR-107's annotations work in a CDI container, from its deployment to its end. */
public class HerdlessExtension implements Extension {
  private static final Cached BINDING = CachingInterceptor.class.getAnnotation(Cached.class);

  private final Map<Bean<?>, AnnotatedType<?>> beans = new ConcurrentHashMap<>();
  private final Set<String> stockInterceptors = new ConcurrentSkipListSet<>();

  /** The interceptors and decorators. */
  private final Set<Bean<?>> wrappers = ConcurrentHashMap.newKeySet();

  private List<Class<?>> ordered = List.of();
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
    // Only a binding in the bean's own class counts, also for a default method that it inherits.
    if (type.getJavaClass().isInterface()
        || type.isAnnotationPresent(Interceptor.class)
        || AnnotatedMethods.annotatedIn(type.getJavaClass()).isEmpty()) {
      return;
    }
    Predicate<Method> isCached = AnnotatedMethods.interceptedIn(type.getJavaClass());
    event
        .configureAnnotatedType()
        .filterMethods(method -> isCached.test(method.getJavaMember()))
        .forEach(method -> method.add(BINDING));
  }

  /** It comes after the other extensions, which may change these lists. */
  void noteOrder(@Observes @Priority(Integer.MAX_VALUE) AfterTypeDiscovery event) {
    ordered =
        Stream.concat(event.getInterceptors().stream(), event.getDecorators().stream()).toList();
  }

  /** Only the beans that are enabled count, and not a vetoed class or an unused alternative. */
  <T> void note(@Observes ProcessBean<T> event) {
    Bean<T> bean = event.getBean();
    if (bean instanceof jakarta.enterprise.inject.spi.Interceptor<?> interceptor) {
      wrappers.add(bean);
      if (interceptor.getInterceptorBindings().stream().anyMatch(AnnotatedMethods::isAnnotation)) {
        stockInterceptors.add(bean.getBeanClass().getName());
      }
    } else if (bean instanceof Decorator) {
      wrappers.add(bean);
    } else if (event instanceof ProcessManagedBean<?> managed
        && !AnnotatedMethods.annotatedIn(bean.getBeanClass()).isEmpty()) {
      beans.put(bean, managed.getAnnotatedBeanClass());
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
      new Surprises(manager, methods())
          .report(beans, new InsideTheCache(manager, wrappers, ordered));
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
