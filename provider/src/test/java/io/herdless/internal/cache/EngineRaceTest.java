package io.herdless.internal.cache;

import static org.assertj.core.api.Assertions.assertThat;

import io.herdless.StoreType;
import io.herdless.internal.load.Origin;
import io.herdless.internal.load.Work;
import io.herdless.internal.peer.Alone;
import io.herdless.internal.peer.Limits;
import io.herdless.internal.runtime.NodeLog;
import io.herdless.testing.Callers;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/**
 * Threads that enter the engine at the same moment, many times over. The simulation switches only
 * where a thread blocks or reads the clock, and so cannot show a race between two locks.
 */
class EngineRaceTest {
  private static final int ROUNDS = 5000;

  @AutoClose private final Callers callers = new Callers();

  private static final class Node implements Origin<String, String> {
    final AtomicInteger runs = new AtomicInteger();
    final Group<String, String> cache =
        new Groups(
                Alone.FLEET,
                new Limits(1, 10, 100, 100),
                new SharedBudget(0, Duration.ZERO),
                new InlineScheduler(),
                new NodeLog())
            .open(TestSpecs.ofStrings(this, StoreType.LRU, Duration.ofHours(1)));

    @Override
    public String load(String key) {
      return "run " + runs.incrementAndGet();
    }

    @Override
    public Map<String, String> loadAll(Set<String> keys) {
      throw new UnsupportedOperationException();
    }

    CompletableFuture<String> get() {
      return cache.getAsync("key", true);
    }

    CompletableFuture<String> get(Function<String, String> function) {
      return cache.getAsync("key", Work.of(function, value -> true));
    }
  }

  @Test
  void aLoaderAndTwoFunctionsMakeOneRun() {
    for (int round = 0; round < ROUNDS; round++) {
      Node node = new Node();

      var gets = together(node::get, () -> node.get(node::load), () -> node.get(node::load));

      assertThat(gets).allSatisfy(get -> assertThat(get).isCompletedWithValue("run 1"));
      assertThat(node.runs).hasValue(1);
      assertThat(node.cache.owner().underWay()).isEmpty();
    }
  }

  @Test
  void aCallerThatCancelsLeavesTheOtherItsValue() {
    for (int round = 0; round < ROUNDS; round++) {
      Node node = new Node();

      var gets =
          together(
              () -> node.get(node::load),
              () -> {
                CompletableFuture<String> get = node.get(node::load);
                get.cancel(true);
                return get;
              });

      assertThat(gets.get(0)).isCompletedWithValue("run 1");
      assertThat(node.runs).hasValue(1);
    }
  }

  @Test
  void closingLeavesNoCallerWaiting() {
    for (int round = 0; round < ROUNDS; round++) {
      Node node = new Node();

      var gets =
          together(
              node::get,
              () -> node.get(node::load),
              () -> {
                node.cache.close();
                return node.get(node::load);
              });

      assertThat(gets).allSatisfy(get -> assertThat(get).isDone());
    }
  }

  /** All the engine's work is done on these threads, so none is left when they have returned. */
  @SafeVarargs
  @SuppressWarnings("FutureReturnValueIgnored") // The inner futures are what it returns.
  private List<CompletableFuture<String>> together(Callable<CompletableFuture<String>>... gets) {
    CyclicBarrier start = new CyclicBarrier(gets.length);
    return Callers.results(
        Stream.of(gets)
            .map(
                get ->
                    callers.start(
                        () -> {
                          start.await();
                          return get.call();
                        }))
            .toList());
  }
}
