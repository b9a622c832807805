package io.herdless.internal.group;

import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** One load or fetch of one key, which all concurrent callers on this node share. */
final class Flight extends Question {
  final Object id;
  final long startedAt = System.nanoTime();

  /** The job that will answer a load. A fetch has none. */
  volatile @Nullable LoadJob job;

  private final Consumer<Flight> retire;

  Flight(Object id, byte[] key, Consumer<Flight> retire) {
    super(key);
    this.id = id;
    this.retire = retire;
  }

  /** Retires first, so that a caller who sees a failure and asks again gets a new flight. */
  @Override
  public void answer(Outcome answer) {
    retire.accept(this);
    super.answer(answer);
  }
}
