package io.herdless.spring.call;

import io.herdless.internal.method.Container;
import io.herdless.internal.method.SharedCall;
import io.herdless.internal.method.Site;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.core.ReactiveAdapter;

/** A cached method that returns a publisher, or a suspending function. */
final class PublisherSite extends Site {
  private static final long REMEMBER_NANOS = Duration.ofMinutes(1).toNanos();
  private static final int KEYS_REMEMBERED = 256;

  /** Null for a suspending function, which Spring's proxy turns into a Mono or Flux and back. */
  final @Nullable ReactiveAdapter adapter;

  final boolean isMultiValue;

  /** When a publisher was last left unused, by the hash of its key. Zero is never. */
  private final AtomicLongArray unsubscribedAt = new AtomicLongArray(KEYS_REMEMBERED);

  PublisherSite(
      String name,
      Container container,
      boolean readsThread,
      @Nullable ReactiveAdapter adapter,
      boolean isMultiValue) {
    super(Shape.PUBLISHER, name, container, readsThread);
    this.adapter = adapter;
    this.isMultiValue = isMultiValue;
  }

  @Override
  public SharedCall call(List<SharedCall.Step> steps, Supplier<@Nullable Object> method) {
    return PublisherCall.of(this, steps, method);
  }

  void noteUnsubscribed(Object key) {
    unsubscribedAt.set(Math.floorMod(key.hashCode(), KEYS_REMEMBERED), System.nanoTime());
  }

  /**
   * Whether a key's publishers are made on the chance that they are needed, as by switchIfEmpty.
   */
  boolean isLeftUnsubscribed(Object key) {
    long last = unsubscribedAt.get(Math.floorMod(key.hashCode(), KEYS_REMEMBERED));
    return last != 0 && System.nanoTime() - last < REMEMBER_NANOS;
  }
}
