package io.herdless.spring;

import static java.util.Objects.requireNonNull;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Methods that return Reactor's types. This class is loaded only if one does. */
final class Reactive {
  private Reactive() {}

  /**
   * Subscribing gets the value, and only the winner's subscription reaches the method. A flux is
   * kept as a list.
   */
  static Object share(
      Class<?> returnType,
      Supplier<@Nullable Object> method,
      Function<Supplier<CompletionStage<?>>, CompletableFuture<?>> get) {
    Mono<?> value =
        Mono.deferContextual(
            context ->
                Mono.fromFuture(
                    get.apply(() -> whole(method.get()).contextWrite(context).toFuture())));
    return Flux.class.isAssignableFrom(returnType)
        ? value.flatMapIterable(items -> (Iterable<?>) items)
        : value;
  }

  private static Mono<?> whole(@Nullable Object returned) {
    return returned instanceof Flux<?> flux
        ? flux.collectList()
        : (Mono<?>) requireNonNull(returned, "The method returned no publisher");
  }
}
