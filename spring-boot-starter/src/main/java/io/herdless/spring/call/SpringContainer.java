package io.herdless.spring.call;

import io.herdless.internal.method.Container;
import io.herdless.internal.method.Once;
import io.herdless.internal.method.Transaction;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import org.apache.commons.logging.LogFactory;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.core.task.TaskDecorator;
import org.springframework.core.task.support.ContextPropagatingTaskDecorator;
import org.springframework.util.ClassUtils;

/**
 * What Spring knows of a caller's thread: its transaction, and the context that the application
 * carries between threads, by its {@link TaskDecorator} beans or Micrometer's context propagation.
 */
public final class SpringContainer extends Container {
  static final boolean HAS_REACTOR = isPresent("reactor.core.publisher.Mono");
  static final boolean HAS_TRANSACTIONS =
      isPresent("org.springframework.transaction.support.TransactionSynchronizationManager");

  private final Supplier<List<UnaryOperator<Runnable>>> decorators;
  private final Supplier<TransactionManagers> managers;

  public SpringContainer(ListableBeanFactory beans) {
    managers = new Once<>(() -> new TransactionManagers(beans));
    decorators =
        new Once<>(
            () -> {
              List<TaskDecorator> all =
                  new ArrayList<>(
                      beans.getBeanProvider(TaskDecorator.class).orderedStream().toList());
              if (isPresent("io.micrometer.context.ContextSnapshotFactory")) {
                all.add(new ContextPropagatingTaskDecorator());
              }
              return all.stream().<UnaryOperator<Runnable>>map(each -> each::decorate).toList();
            });
  }

  public static boolean isPresent(String className) {
    return ClassUtils.isPresent(className, SpringContainer.class.getClassLoader());
  }

  /**
   * How many transactions these resources are in. Spring reports the end of the innermost alone, so
   * with more, as under two managers, there is no knowing what becomes of the others' writes.
   */
  static long countOpen(Collection<Object> resources) {
    return resources.stream().filter(SpringContainer::isInTransaction).count();
  }

  /** The first is how JDBC, JPA and R2DBC tell, and the second how MongoDB and Neo4j do. */
  private static boolean isInTransaction(Object holder) {
    return Reflection.field(holder, "transactionActive") instanceof Boolean isActive
        ? isActive
        : Boolean.TRUE.equals(Reflection.call(holder, "hasActiveTransaction"));
  }

  @Override
  public Transaction transaction() {
    return HAS_TRANSACTIONS ? ThreadTransactions.current(managers.get().jta()) : Transaction.NONE;
  }

  @Override
  public void warn(String message) {
    LogFactory.getLog(SpringContainer.class).warn(message);
  }

  @Override
  public boolean mayBlock() {
    return !HAS_REACTOR || !PublisherCall.isOnEventLoop();
  }

  @Override
  protected List<UnaryOperator<Runnable>> decorators() {
    return decorators.get();
  }
}
