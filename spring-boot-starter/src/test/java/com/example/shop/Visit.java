package com.example.shop;

import static java.util.concurrent.TimeUnit.SECONDS;

import io.reactivex.rxjava3.core.Maybe;
import io.reactivex.rxjava3.core.Single;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ExecutionException;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.reactivestreams.Publisher;
import org.springframework.cache.CacheManager;
import org.springframework.cache.concurrent.ConcurrentMapCache;
import org.springframework.context.ApplicationContext;
import org.springframework.security.authentication.TestingAuthenticationToken;
import org.springframework.security.core.context.SecurityContextHolder;
import org.springframework.transaction.PlatformTransactionManager;
import org.springframework.transaction.TransactionStatus;
import org.springframework.transaction.support.TransactionTemplate;
import org.springframework.util.ClassUtils;
import reactor.core.publisher.Flux;

/** One scenario on one method, and all that its caller saw. */
final class Visit {
  private final List<? extends ApplicationContext> instances;
  private final Cell cell;
  private final String id;
  private final Predicate<Object> lostInRollback;
  private final Origin origin;
  private final List<String> seen = new ArrayList<>();

  /** Spring's cache can be made to forget what was rolled back, as Herdless does. */
  Visit(
      List<? extends ApplicationContext> instances,
      Cell cell,
      String id,
      Predicate<Object> lostInRollback) {
    this.instances = instances;
    this.cell = cell;
    this.id = id;
    this.lostInRollback = lostInRollback;
    origin = instances.get(0).getBean("origin", Origin.class);
  }

  List<String> play(Scenario scenario) {
    try {
      scenario.calls.accept(as("north", "ann", "reader"));
    } catch (RuntimeException e) {
      seen.add("ended with " + e.getClass().getSimpleName());
    } finally {
      Origin.TENANT.remove();
      SecurityContextHolder.clearContext();
    }
    return seen;
  }

  Visit as(String tenant, String user, String authority) {
    Origin.TENANT.set(tenant);
    SecurityContextHolder.getContext()
        .setAuthentication(new TestingAuthenticationToken(user, "", authority));
    return this;
  }

  Visit plan(Origin.Outcome... outcomes) {
    origin.plan(id, outcomes);
    return this;
  }

  Visit write() {
    origin.write(id);
    return this;
  }

  Visit inTransaction(Consumer<TransactionStatus> work) {
    return inTransaction(transaction -> {}, work);
  }

  Visit inTransaction(Consumer<TransactionTemplate> settings, Consumer<TransactionStatus> work) {
    TransactionTemplate transaction =
        new TransactionTemplate(instances.get(0).getBean(PlatformTransactionManager.class));
    settings.accept(transaction);
    transaction.executeWithoutResult(work);
    return this;
  }

  Visit rolledBack() {
    CacheManager manager = instances.get(0).getBean("cacheManager", CacheManager.class);
    for (String name : manager.getCacheNames()) {
      if (manager.getCache(name) instanceof ConcurrentMapCache map) {
        map.getNativeCache()
            .entrySet()
            .removeIf(it -> ("" + it.getKey()).endsWith(id) && lostInRollback.test(it.getValue()));
      }
    }
    return this;
  }

  Visit call(int... which) {
    for (int instance : which) {
      seen.add(outcomeOn(instances.get(instance % instances.size())));
    }
    return this;
  }

  private String outcomeOn(ApplicationContext instance) {
    Object bean = instance.getBean(cell.type().isKotlin() ? "coroutines" : "outer");
    Method method =
        Stream.of(ClassUtils.getUserClass(bean).getMethods())
            .filter(each -> each.getName().equals(cell.methodName()))
            .findFirst()
            .orElseThrow();
    try {
      return String.valueOf(
          cell.type().isKotlin()
              ? Coroutines.call(bean, method, id)
              : valueOf(method.invoke(bean, id)));
    } catch (InvocationTargetException e) {
      return "threw " + e.getCause().getClass().getSimpleName();
    } catch (ExecutionException e) {
      return "failed with " + e.getCause().getClass().getSimpleName();
    } catch (Exception e) {
      return "failed with " + e.getClass().getSimpleName();
    }
  }

  private static Object valueOf(Object result) throws Exception {
    if (result instanceof Optional<?> optional) {
      return optional.orElse(null);
    } else if (result instanceof CompletionStage<?> stage) {
      return stage.toCompletableFuture().get(20, SECONDS);
    } else if (result instanceof Single<?> single) {
      return valueOf(single.toFlowable());
    } else if (result instanceof Maybe<?> maybe) {
      return valueOf(maybe.toFlowable());
    } else if (result instanceof Publisher<?> publisher) {
      return valueOf(
          Flux.from(publisher)
              .map(String::valueOf)
              .collect(Collectors.joining(", "))
              .filter(items -> !items.isEmpty())
              .toFuture());
    }
    return result;
  }
}
