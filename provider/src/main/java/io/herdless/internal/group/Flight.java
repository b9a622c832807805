package io.herdless.internal.group;

import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** One load or fetch of one key, which all concurrent callers on this node share. */
final class Flight extends Question {
  private enum Readers {
    ONE_SO_FAR,
    SEVERAL,
    ONE_FOR_GOOD
  }

  final Object id;
  final long startedAt = System.nanoTime();

  /** The job that will answer a load. A fetch has none. */
  volatile @Nullable LoadJob job;

  private final Consumer<Flight> retire;
  private final AtomicReference<Readers> readers = new AtomicReference<>(Readers.ONE_SO_FAR);

  Flight(Object id, byte[] key, Consumer<Flight> retire) {
    super(key);
    this.id = id;
    this.retire = retire;
  }

  /** Notes that more than its starter will see the value. Fails once that one has claimed it. */
  boolean share() {
    return readers.compareAndExchange(Readers.ONE_SO_FAR, Readers.SEVERAL) != Readers.ONE_FOR_GOOD;
  }

  /** Once it is answered, takes the value for its starter alone, unless it was shared. */
  boolean claim() {
    return readers.compareAndSet(Readers.ONE_SO_FAR, Readers.ONE_FOR_GOOD);
  }

  /** Retires first, so that a caller who sees a failure and asks again gets a new flight. */
  @Override
  public void answer(Outcome answer) {
    retire.accept(this);
    super.answer(answer);
  }
}
