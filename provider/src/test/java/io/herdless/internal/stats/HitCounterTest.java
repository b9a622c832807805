package io.herdless.internal.stats;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.concurrent.Semaphore;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class HitCounterTest {
  @Test
  void theCountIsExactWhenThreadsShareSlotsAndOutliveEachOther() throws InterruptedException {
    HitCounter counter = new HitCounter();

    for (int generation = 1; generation <= 3; generation++) {
      Semaphore start = new Semaphore(0);
      Runnable count =
          () -> {
            start.acquireUninterruptibly();
            IntStream.range(0, 5000).forEach(i -> counter.increment());
          };
      List<Thread> threads = Stream.generate(() -> new Thread(count)).limit(600).toList();
      threads.forEach(Thread::start);
      start.release(threads.size());
      for (Thread thread : threads) {
        thread.join();
      }

      assertThat(counter.sum()).isEqualTo(5000L * 600 * generation);
    }
  }
}
