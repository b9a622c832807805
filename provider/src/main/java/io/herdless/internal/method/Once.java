package io.herdless.internal.method;

import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** A value that is made when it is first asked for. If that throws, the next caller tries. */
public final class Once<T> implements Supplier<T> {
  private final Supplier<T> maker;

  /** The maker may be a cached method, whose virtual thread a monitor would pin. */
  private final Lock lock = new ReentrantLock();

  private volatile @Nullable T made;

  public Once(Supplier<T> maker) {
    this.maker = maker;
  }

  @Override
  public T get() {
    T known = made;
    return known != null ? known : make();
  }

  private T make() {
    lock.lock();
    try {
      T known = made;
      if (known == null) {
        known = maker.get();
        made = known;
      }
      return known;
    } finally {
      lock.unlock();
    }
  }
}
