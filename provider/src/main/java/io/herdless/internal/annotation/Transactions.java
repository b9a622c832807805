package io.herdless.internal.annotation;

import static java.util.Objects.requireNonNull;

import io.herdless.internal.method.Container;
import io.herdless.internal.method.Miss;
import io.herdless.internal.method.Once;
import io.herdless.internal.method.Transaction;
import io.herdless.internal.method.Uncommitted;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.lang.reflect.Proxy;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import java.util.stream.Stream;
import javax.naming.InitialContext;
import javax.naming.NamingException;
import org.jspecify.annotations.Nullable;

/**
 * The transactions of a container that is not Spring: JTA's, and those of JPA alone. It knows them
 * by reflection, since an application may have either under {@code jakarta} or {@code javax}.
 */
public final class Transactions extends Container {
  private static final List<String> NAMESPACES = List.of("jakarta", "javax");
  private static final String REGISTRY = ".transaction.TransactionSynchronizationRegistry";
  private static final String MANAGER = ".transaction.TransactionManager";

  // From jakarta.transaction.Status.
  private static final int ACTIVE = 0;
  private static final int COMMITTED = 3;
  private static final int NO_TRANSACTION = 6;

  private record Open(Uncommitted writes, Thread thread) {}

  private final ClassLoader classLoader;
  private final Supplier<@Nullable Object> local;
  private final Supplier<List<Class<?>>> jtaTypes;
  private final Supplier<Optional<Object>> jtaBean;
  private volatile @Nullable Object fromJndi;

  /** The transactions that have called a cached method, and have not ended. */
  private final Map<Object, Open> open = new ConcurrentHashMap<>();

  /**
   * Takes where to look.
   *
   * @param local gives this thread's {@code EntityTransaction}, if the container has begun one
   */
  public Transactions(ClassLoader classLoader, Host host, Supplier<@Nullable Object> local) {
    this.classLoader = classLoader;
    this.local = local;
    jtaTypes = new Once<>(this::loadJta);
    jtaBean =
        new Once<>(
            () ->
                jtaTypes.get().stream()
                    .<Object>map(host::find)
                    .filter(Objects::nonNull)
                    .findFirst());
  }

  @Override
  public Transaction transaction() {
    Transaction current;
    try {
      current = current();
    } catch (ReflectiveOperationException | RuntimeException cannotFollow) {
      current = new Transaction(true, Uncommitted.forGood());
    }
    Uncommitted.Results own = current.writes();
    List<Uncommitted> suspended =
        open.values().stream()
            .filter(
                each -> each.thread.equals(Thread.currentThread()) && each.writes.results() != own)
            .map(Open::writes)
            .toList();
    return suspended.isEmpty() ? current : new Transaction(true, own, suspended);
  }

  @Override
  public void warn(String message) {
    System.getLogger("io.herdless").log(System.Logger.Level.WARNING, message);
  }

  /** Hears that JTA has begun a transaction, which the cached method around it may build on. */
  public void begun() {
    Miss around = Miss.current();
    Uncommitted.Results results = around == null ? null : transaction().writes();
    if (around != null && results != null) {
      results.onRollback(around::distrust);
    }
  }

  private Transaction current() throws ReflectiveOperationException {
    Object source = jtaBean.get().isPresent() ? jtaBean.get().get() : lookUp();
    if (source != null && methodOf(source, "getTransactionKey") != null) {
      int status = (Integer) requireNonNull(call(source, "getTransactionStatus"));
      if (status != NO_TRANSACTION) {
        return follow(
            status == ACTIVE ? call(source, "getTransactionKey") : null,
            source,
            "registerInterposedSynchronization");
      }
    } else if (source != null) {
      Object transaction = call(source, "getTransaction");
      if (transaction != null) {
        boolean isActive = Objects.equals(call(transaction, "getStatus"), ACTIVE);
        return follow(isActive ? transaction : null, transaction, "registerSynchronization");
      }
    }
    Object transaction = local.get();
    // JPA does not tell of a transaction's end, but Hibernate's own interface does.
    return transaction != null && Boolean.TRUE.equals(call(transaction, "isActive"))
        ? follow(transaction, transaction, "registerSynchronization")
        : Transaction.NONE;
  }

  /**
   * Has a transaction's end reported.
   *
   * @param key null for one that is already ending, or can only roll back
   */
  private Transaction follow(@Nullable Object key, Object registry, String register)
      throws ReflectiveOperationException {
    Method method = methodOf(registry, register);
    if (key == null || method == null) {
      return new Transaction(true, Uncommitted.forGood());
    }
    Open known = open.get(key);
    if (known != null) {
      return new Transaction(true, known.writes.results());
    }
    Uncommitted writes = new Uncommitted();
    InvocationHandler handler =
        (self, called, arguments) -> {
          if (called.getDeclaringClass() == Object.class) {
            return called.getName().equals("equals") ? self == arguments[0] : called.invoke(writes);
          } else if (called.getName().equals("afterCompletion")) {
            open.remove(key);
            writes.end(arguments[0].equals(COMMITTED));
          }
          return null;
        };
    Class<?> synchronization = method.getParameterTypes()[0];
    // A timeout may end it on another thread at any moment, so it is listed first.
    open.put(key, new Open(writes, Thread.currentThread()));
    try {
      method.invoke(
          registry,
          Proxy.newProxyInstance(
              synchronization.getClassLoader(), new Class<?>[] {synchronization}, handler));
    } catch (ReflectiveOperationException e) {
      open.remove(key);
      throw e;
    }
    return new Transaction(true, writes.results());
  }

  private List<Class<?>> loadJta() {
    return Stream.of(REGISTRY, MANAGER)
        .flatMap(name -> NAMESPACES.stream().flatMap(space -> load(space + name).stream()))
        .toList();
  }

  /**
   * A failure is not remembered, since a server has the name only on the threads that it manages.
   */
  @SuppressWarnings("BanJNDI") // The name is fixed, and local to the server.
  private @Nullable Object lookUp() {
    if (fromJndi == null && !jtaTypes.get().isEmpty()) {
      try {
        fromJndi = InitialContext.doLookup("java:comp/TransactionSynchronizationRegistry");
      } catch (NamingException notHere) {
        return null;
      }
    }
    return fromJndi;
  }

  private Optional<Class<?>> load(String name) {
    try {
      return Optional.of(Class.forName(name, false, classLoader));
    } catch (ClassNotFoundException absent) {
      return Optional.empty();
    }
  }

  private static @Nullable Object call(Object target, String name)
      throws ReflectiveOperationException {
    return requireNonNull(methodOf(target, name)).invoke(target);
  }

  /** An interface's method, since the class itself need not be public. */
  private static @Nullable Method methodOf(Object target, String name) {
    return Stream.<Class<?>>iterate(target.getClass(), Objects::nonNull, Class::getSuperclass)
        .flatMap(level -> Stream.of(level.getInterfaces()))
        .filter(face -> Modifier.isPublic(face.getModifiers()))
        .flatMap(face -> Stream.of(face.getMethods()))
        .filter(method -> method.getName().equals(name))
        .filter(method -> method.getParameterCount() == (name.startsWith("register") ? 1 : 0))
        .findFirst()
        .orElse(null);
  }
}
