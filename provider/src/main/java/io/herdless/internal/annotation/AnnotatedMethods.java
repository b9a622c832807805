package io.herdless.internal.annotation;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.herdless.internal.jcache.NodeManager;
import io.herdless.internal.method.Once;
import io.herdless.internal.method.Thrown;
import java.lang.annotation.Annotation;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import javax.cache.CacheManager;
import javax.cache.annotation.CacheKeyGenerator;
import javax.cache.annotation.CacheResolverFactory;
import org.jspecify.annotations.Nullable;

/** JSR-107's annotations for one container, whose interceptor has only to pass each call on. */
public final class AnnotatedMethods implements AutoCloseable {
  /** The rest of a chain of interceptors. */
  @FunctionalInterface
  public interface Proceeding {
    @Nullable Object proceed() throws Throwable;
  }

  /** A container calls a method on a subclass of its own making. */
  private record Called(Class<?> type, Method method) {}

  private final Host host;
  private final Transactions transactions;
  private final Caches caches;
  private final Set<Class<?>> beans = ConcurrentHashMap.newKeySet();
  private final Map<Called, Supplier<AnnotatedMethod>> methods = new ConcurrentHashMap<>();

  /**
   * Starts nothing yet. The application is that of this thread's context class loader.
   *
   * @param local gives this thread's {@code EntityTransaction}, if the container has begun one
   */
  public AnnotatedMethods(Host host, Supplier<@Nullable Object> local) {
    this(
        new Caches(
            requireNonNullElse(
                Thread.currentThread().getContextClassLoader(), host.getClass().getClassLoader())),
        host,
        local);
  }

  private AnnotatedMethods(Caches caches, Host host, Supplier<@Nullable Object> local) {
    this.caches = caches;
    this.host = host;
    transactions = new Transactions(caches.classLoader, host, local);
  }

  /** Those of a part of the container that has objects of its own, and the same node. */
  public AnnotatedMethods in(Host part, Supplier<@Nullable Object> local) {
    return new AnnotatedMethods(caches, part, local);
  }

  public Transactions transactions() {
    return transactions;
  }

  /** Whether some annotation names this key generator or resolver factory. */
  public boolean names(Class<?> type) {
    return beans.stream()
        .flatMap(AnnotatedMethods::operationsOf)
        .anyMatch(it -> it.keyGenerator() == type || it.resolverFactory() == type);
  }

  /** Whether a class has a method that would use a default key generator, or resolver factory. */
  public static boolean takesDefault(Class<?> bean, Class<?> kind) {
    return operationsOf(bean).anyMatch(operation -> operation.named(kind) == null);
  }

  /**
   * Tells which of the methods that a container lists for a class are to be intercepted. It may
   * list one that the class overrides, or one that cannot be intercepted.
   */
  public static Predicate<Method> interceptedIn(Class<?> bean) {
    Set<Method> own = interceptableIn(bean).collect(Collectors.toSet());
    return method -> own.contains(Operation.asWritten(method));
  }

  public static boolean isAnnotation(Annotation annotation) {
    return Operation.ANNOTATIONS.contains(annotation.annotationType());
  }

  /** The annotated methods that a class has or inherits. */
  public static List<Method> annotatedIn(Class<?> bean) {
    Map<List<Object>, Method> bySignature = new LinkedHashMap<>();
    try {
      Stream.concat(
              Stream.<Class<?>>iterate(
                      bean, level -> level != null && level != Object.class, Class::getSuperclass)
                  .flatMap(
                      level ->
                          Stream.of(level.getDeclaredMethods())
                              .sorted(Comparator.comparing(Method::isSynthetic))),
              Stream.of(bean.getMethods()).filter(Method::isDefault))
          .filter(method -> !Modifier.isAbstract(method.getModifiers()))
          // A bridge hides the generic method that its class overrides.
          .map(Operation::asWritten)
          .forEach(
              method ->
                  bySignature.putIfAbsent(
                      List.of(method.getName(), List.of(method.getParameterTypes())), method));
    } catch (LinkageError namesAnAbsentLibrary) {
      return List.of();
    }
    return bySignature.values().stream().filter(AnnotatedMethods::isAnnotated).toList();
  }

  /** The report for a container in which another library's interceptors are active too. */
  public static StartRefused besideStockInterceptors(String found) {
    return new StartRefused(
        found + " handles JCache's annotations too. It would put, which Herdless refuses.",
        "Remove those interceptors. Herdless's own do their work, for other providers' caches too.");
  }

  /**
   * Takes on some classes, and creates their caches. A container that has none starts no node.
   *
   * @throws StartRefused if an annotation cannot be carried out
   */
  public void add(Collection<Class<?>> classes) {
    List<Class<?>> fresh =
        classes.stream()
            .filter(bean -> !beans.contains(bean) && !annotatedIn(bean).isEmpty())
            .toList();
    if (fresh.isEmpty()) {
      return;
    }
    boolean isChosen = host.hasDefault(CacheResolverFactory.class);
    Predicate<Operation> isNamed = operation -> !isChosen && operation.resolverFactory() == null;
    List<Operation> operations = new ArrayList<>();
    for (Class<?> bean : fresh) {
      interceptableIn(bean).forEach(method -> operations.add(Operation.of(bean, method, isChosen)));
      annotatedIn(bean).stream()
          .filter(method -> !isInterceptable(method))
          .map(method -> bean.getName() + "." + method.getName())
          .forEach(
              name ->
                  transactions.warn(
                      name + " is private, static or final, so its annotation has no effect"));
    }
    Findings.refuse(operations, isNamed);
    operations.forEach(caches::claimDefaultName);
    CacheManager own = caches.manager() == null ? host.find(CacheManager.class) : null;
    synchronized (caches) {
      NodeManager node = caches.add(operations, isNamed, own);
      if (beans.addAll(fresh) && !node.isClosed()) {
        Findings.log(operations, isNamed, node);
        Findings.warnOfStockInterceptors(caches.classLoader, node.log());
      }
    }
  }

  /**
   * Carries out a call of an annotated method.
   *
   * @param original the container's own account of the call
   */
  public @Nullable Object call(
      Object target, Method method, @Nullable Object[] arguments, Object original, Proceeding rest)
      throws Throwable {
    Called called = new Called(target.getClass(), method);
    Supplier<AnnotatedMethod> known = methods.get(called);
    AnnotatedMethod annotated =
        (known != null
                ? known
                : methods.computeIfAbsent(called, first -> new Once<>(() -> prepare(first))))
            .get();
    try {
      return annotated.call(
          new Invocation(annotated.operation(), target, arguments, original),
          () -> {
            try {
              return rest.proceed();
            } catch (Throwable e) {
              throw new Thrown(e);
            }
          });
    } catch (Thrown e) {
      throw e.original();
    }
  }

  /** Has the node drain when the JVM exits, if it is in a fleet. */
  public void closeAtExit() {
    NodeManager node = caches.manager();
    if (node != null && node.getSelf().isPresent()) {
      Thread hook = new Thread(node::close, "herdless-exit");
      Runtime.getRuntime().addShutdownHook(hook);
      node.whenClosed(() -> removeHook(hook));
    }
  }

  /** Drains the node. Annotated methods then simply run. */
  @Override
  public void close() {
    NodeManager node = caches.manager();
    if (node != null) {
      node.close();
    }
  }

  private AnnotatedMethod prepare(Called called) {
    Class<?> bean = called.type;
    while (!beans.contains(bean)
        && bean != called.method.getDeclaringClass()
        && isGenerated(bean)) {
      bean = requireNonNull(bean.getSuperclass());
    }
    add(List.of(bean));
    Operation operation =
        Operation.of(
            bean, Operation.asWritten(called.method), host.hasDefault(CacheResolverFactory.class));
    return new AnnotatedMethod(
        operation,
        caches,
        transactions,
        forEachCaller(
            operation,
            CacheResolverFactory.class,
            factory -> AnnotatedMethod.Resolvers.of(factory, operation)),
        forEachCaller(operation, CacheKeyGenerator.class, generator -> generator));
  }

  /**
   * Gives what is made from a method's key generator or resolver factory. That is made once, unless
   * it may belong to its caller. Null if the method has none of that kind.
   */
  private <T, R> @Nullable Supplier<R> forEachCaller(
      Operation operation, Class<T> kind, Function<T, R> make) {
    Class<?> named = operation.named(kind);
    if (named == null && !host.hasDefault(kind)) {
      return null;
    }
    Supplier<R> fresh =
        () ->
            make.apply(
                named == null
                    ? requireNonNull(host.defaultOf(kind))
                    : kind.cast(host.instanceOf(named)));
    return host.variesByCaller(named == null ? kind : named) ? fresh : new Once<>(fresh);
  }

  private static Stream<Operation> operationsOf(Class<?> bean) {
    return interceptableIn(bean).map(method -> Operation.of(bean, method, false));
  }

  private static boolean isAnnotated(Method method) {
    return !Operation.annotationsOf(method).isEmpty();
  }

  private static Stream<Method> interceptableIn(Class<?> bean) {
    return annotatedIn(bean).stream().filter(AnnotatedMethods::isInterceptable);
  }

  private static boolean isInterceptable(Method method) {
    return (method.getModifiers() & (Modifier.PRIVATE | Modifier.STATIC | Modifier.FINAL)) == 0;
  }

  private static boolean isGenerated(Class<?> type) {
    return type.isSynthetic()
        || type.isHidden()
        || type.getName().matches(".*(\\$\\$|_Subclass).*");
  }

  private static void removeHook(Thread hook) {
    try {
      // In a web application it would keep the classes of each deployment alive.
      Runtime.getRuntime().removeShutdownHook(hook);
    } catch (IllegalStateException isExiting) {
      // Then it no longer matters.
    }
  }
}
