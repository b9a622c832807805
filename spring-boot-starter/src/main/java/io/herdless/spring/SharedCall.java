package io.herdless.spring;

import static java.util.Objects.requireNonNull;

import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.function.Predicate;
import java.util.function.Supplier;
import javax.cache.CacheException;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.interceptor.CacheErrorHandler;
import org.springframework.cache.interceptor.CacheOperationInvoker;

/** One call of a cached method, inside a get on each of its Herdless caches. */
final class SharedCall implements CacheOperationInvoker {
  /**
   * @param keep false for a result that {@code unless} vetoes
   */
  record Step(SpringCache cache, Object key, Predicate<@Nullable Object> keep) {}

  private final List<Step> steps;
  private final CacheOperationInvoker method;
  private final Class<?> returnType;
  private final CacheErrorHandler errors;
  private boolean ran;
  private @Nullable Object returned;

  SharedCall(
      List<Step> steps,
      CacheOperationInvoker method,
      Class<?> returnType,
      CacheErrorHandler errors) {
    this.steps = steps.size() == 1 ? steps : inOneOrder(steps);
    this.method = method;
    this.returnType = returnType;
    this.errors = errors;
  }

  @Override
  @SuppressWarnings("FutureReturnValueIgnored") // The future is the method's result.
  public @Nullable Object invoke() {
    if (returnType == CompletableFuture.class || returnType == CompletionStage.class) {
      return later(
          0, () -> (CompletionStage<?>) requireNonNull(run(), "The method returned no future"));
    } else if (returnType.getName().startsWith("reactor.core.publisher.")) {
      return Reactive.share(returnType, this::run, source -> later(0, source));
    }
    Object value = now(0);
    return returnType == Optional.class ? Optional.ofNullable(value) : value;
  }

  private @Nullable Object now(int index) {
    if (index == steps.size()) {
      Object result = run();
      return returnType == Optional.class && result instanceof Optional<?> optional
          ? optional.orElse(null)
          : result;
    }
    Step step = steps.get(index);
    try {
      return step.cache.share(step.key, () -> now(index + 1), step.keep);
    } catch (CacheException | IllegalStateException e) {
      // What the method throws comes wrapped, so this is the cache's own failure.
      if (!step.cache.getNativeCache().isClosed()) {
        errors.handleCacheGetError(e, step.cache, step.key);
      }
      return now(index + 1);
    }
  }

  private CompletableFuture<?> later(int index, Supplier<CompletionStage<?>> source) {
    if (index == steps.size()) {
      try {
        return source.get().toCompletableFuture();
      } catch (ThrowableWrapper e) {
        return CompletableFuture.failedFuture(e.getOriginal());
      }
    }
    Step step = steps.get(index);
    return step.cache.shareAsync(step.key, () -> later(index + 1, source), step.keep);
  }

  /**
   * An invocation can proceed only once, although a failed get or a new subscriber may ask again.
   */
  private @Nullable Object run() {
    if (!ran) {
      returned = method.invoke();
      ran = true;
    }
    return returned;
  }

  /** Two methods that named the same caches in other orders could each wait for the other. */
  private static List<Step> inOneOrder(List<Step> steps) {
    Set<List<Object>> seen = new HashSet<>();
    return steps.stream()
        .filter(step -> seen.add(List.of(step.cache.getName(), step.key)))
        .sorted(Comparator.comparing(step -> step.cache.getName()))
        .toList();
  }
}
