package io.herdless.internal.annotation;

import static java.util.Objects.requireNonNull;

import io.herdless.internal.method.Container;
import io.herdless.internal.method.Miss;
import io.herdless.internal.method.Transaction;
import io.herdless.internal.method.Uncommitted;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.lang.reflect.Proxy;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The transactions of a container that is not Spring: JTA's, and those of JPA alone. It knows them
 * by reflection, since an application may have either under {@code jakarta} or {@code javax}.
 */
public final class Transactions extends Container {
  // From jakarta.transaction.Status.
  private static final int ACTIVE = 0;
  private static final int COMMITTED = 3;
  private static final int NO_TRANSACTION = 6;

  private record Open(Uncommitted writes, Thread thread) {}

  /**
   * A transaction that this thread is in.
   *
   * @param key null for one that is already ending, can only roll back, or will not report its end
   * @param register takes a synchronization, when it is called on the target
   */
  private record Underway(@Nullable Object key, Object target, @Nullable Method register) {}

  private final JtaObjects reporting;
  private final JtaObjects userTransactions;
  private final Supplier<@Nullable Object> local;
  private final AtomicBoolean hasWarned = new AtomicBoolean();

  /** The transactions that have called a cached method and have not ended, by their keys. */
  private final Map<Set<Object>, Open> open = new ConcurrentHashMap<>();

  /**
   * Takes where to look.
   *
   * @param local gives this thread's {@code EntityTransaction}, if the container has begun one
   */
  public Transactions(ClassLoader classLoader, Host host, Supplier<@Nullable Object> local) {
    this.local = local;
    reporting =
        new JtaObjects(
            classLoader, host, "TransactionSynchronizationRegistry", "TransactionManager");
    userTransactions = new JtaObjects(classLoader, host, "UserTransaction");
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

  /** Hears that a transaction may have begun, which the cached method around it may build on. */
  public void begun() {
    Miss around = Miss.current();
    Uncommitted.Results results = around == null ? null : transaction().writes();
    if (around != null && results != null) {
      results.onRollback(around::distrust);
    }
  }

  private Transaction current() throws ReflectiveOperationException {
    List<Object> sources = reporting.find();
    List<Underway> all = new ArrayList<>();
    // A server forbids the use of its UserTransaction where it manages transactions itself.
    for (Object source : sources.isEmpty() ? userTransactions.find() : sources) {
      inJta(source).ifPresent(all::add);
    }
    inJpa().ifPresent(all::add);
    return all.isEmpty() ? Transaction.NONE : new Transaction(true, follow(all));
  }

  /** What JNDI calls a {@code UserTransaction} is often a manager too, so its methods decide. */
  private Optional<Underway> inJta(Object source) throws ReflectiveOperationException {
    boolean isRegistry = methodOf(source, "getTransactionKey") != null;
    int status =
        (Integer) requireNonNull(call(source, isRegistry ? "getTransactionStatus" : "getStatus"));
    if (status == NO_TRANSACTION) {
      return Optional.empty();
    } else if (status != ACTIVE) {
      return Optional.of(new Underway(null, source, null));
    } else if (isRegistry) {
      return Optional.of(
          new Underway(
              call(source, "getTransactionKey"),
              source,
              methodOf(source, "registerInterposedSynchronization")));
    }
    return Optional.of(
        underway(
            methodOf(source, "getTransaction") == null
                ? source
                : requireNonNull(call(source, "getTransaction"))));
  }

  private Optional<Underway> inJpa() throws ReflectiveOperationException {
    Object transaction = local.get();
    return transaction != null && Boolean.TRUE.equals(call(transaction, "isActive"))
        ? Optional.of(underway(transaction))
        : Optional.empty();
  }

  /** JTA's {@code Transaction} has this method, and so has Hibernate's. JPA's own has not. */
  private Underway underway(Object transaction) {
    Method register = methodOf(transaction, "registerSynchronization");
    if (register == null && !hasWarned.getAndSet(true)) {
      warn(
          "Nothing that is computed in a transaction of "
              + transaction.getClass().getName()
              + " is cached, since it does not tell whether it commits. Under JTA, make the"
              + " TransactionSynchronizationRegistry or TransactionManager a bean, a binding or a"
              + " resource in JNDI. Under guice-persist, only Hibernate tells");
    }
    return new Underway(register == null ? null : transaction, transaction, register);
  }

  /**
   * Gives the results that are shared once all these have committed. They are usually one
   * transaction, as its registry and its manager know it, but nothing tells that from two.
   */
  private Uncommitted.Results follow(List<Underway> all) throws ReflectiveOperationException {
    Map<Object, Underway> byKey = new HashMap<>();
    for (Underway each : all) {
      if (each.key == null) {
        return Uncommitted.forGood();
      }
      byKey.put(each.key, each);
    }
    Set<Object> keys = Set.copyOf(byKey.keySet());
    Open known = open.get(keys);
    if (known != null) {
      return known.writes.results();
    }
    Open fresh = new Open(new Uncommitted(), Thread.currentThread());
    AtomicInteger uncommitted = new AtomicInteger(keys.size());
    Consumer<Boolean> onEnd =
        committed -> {
          if (!committed || uncommitted.decrementAndGet() == 0) {
            open.remove(keys, fresh);
            fresh.writes.end(committed);
          }
        };
    // A timeout may end one on another thread at any moment, so they are listed first.
    open.put(keys, fresh);
    try {
      for (Underway each : byKey.values()) {
        Method register = requireNonNull(each.register);
        register.invoke(each.target, synchronization(register.getParameterTypes()[0], onEnd));
      }
    } catch (ReflectiveOperationException | RuntimeException e) {
      onEnd.accept(false);
      throw e;
    }
    return fresh.writes.results();
  }

  private static Object synchronization(Class<?> type, Consumer<Boolean> onEnd) {
    InvocationHandler handler =
        (self, called, arguments) -> {
          if (called.getDeclaringClass() == Object.class) {
            return called.getName().equals("equals") ? self == arguments[0] : called.invoke(onEnd);
          } else if (called.getName().equals("afterCompletion")) {
            onEnd.accept(arguments[0].equals(COMMITTED));
          }
          return null;
        };
    return Proxy.newProxyInstance(type.getClassLoader(), new Class<?>[] {type}, handler);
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
