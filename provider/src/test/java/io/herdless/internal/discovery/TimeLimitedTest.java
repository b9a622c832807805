package io.herdless.internal.discovery;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.awaitility.Awaitility.await;

import io.herdless.Discovery;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

class TimeLimitedTest {
  private final Semaphore gate = new Semaphore(0);
  private final AtomicInteger lookups = new AtomicInteger();
  private final AtomicInteger closes = new AtomicInteger();
  private final Discovery stuck =
      new Discovery() {
        @Override
        public List<String> peers() {
          lookups.incrementAndGet();
          gate.acquireUninterruptibly();
          gate.release();
          return List.of("http://a:1");
        }

        @Override
        public void close() {
          closes.incrementAndGet();
        }
      };
  private final Discovery limited = new TimeLimited(stuck, "reading", Duration.ofMillis(30));

  @Test
  void aStuckLookupFailsEachCallAndIsNotStartedAgain() {
    for (int i = 0; i < 3; i++) {
      assertThatIOException().isThrownBy(limited::peers).withMessageContaining("still under way");
    }
    await().untilAsserted(() -> assertThat(lookups).hasValue(1));

    gate.release();

    await().ignoreExceptions().until(() -> limited.peers().contains("http://a:1"));
  }

  @Test
  void closeReturnsDespiteAStuckLookupAndTakesEffectOnceAfterIt() throws IOException {
    assertThatIOException().isThrownBy(limited::peers);

    assertThatIOException().isThrownBy(limited::close).withMessageContaining("still under way");
    limited.close();
    assertThat(closes).hasValue(0);
    gate.release();

    await().untilAsserted(() -> assertThat(closes).hasValue(1));
    assertThatIOException().isThrownBy(limited::peers).withMessageContaining("closed");
  }
}
