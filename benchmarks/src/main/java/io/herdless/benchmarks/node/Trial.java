package io.herdless.benchmarks.node;

import io.herdless.benchmarks.catalog.Shape;
import java.util.function.Function;
import java.util.function.LongConsumer;
import java.util.function.ObjIntConsumer;
import java.util.function.Supplier;

/**
 * A call to time on one thread, and the checks that it does what its name says.
 *
 * @param glance looks at each result while the clock runs, and is given a row to look at
 * @param value gives the value that a result stands for
 * @param audit begins before some calls, is then told their number, and throws if they were served
 *     in the wrong way
 * @param figures is more for the answer, such as sizes
 */
record Trial<T>(
    Expected expected,
    Supplier<T> call,
    ObjIntConsumer<T> glance,
    Function<T, Object> value,
    Supplier<LongConsumer> audit,
    String figures) {

  /** What a value must be, with the {@linkplain Shape#digest digest} of the query's result. */
  record Expected(Shape shape, int rows, long digest) {}

  /** For a call whose result is the value itself. */
  static Trial<Object> of(Expected expected, Supplier<Object> call, Supplier<LongConsumer> audit) {
    return new Trial<>(
        expected,
        call,
        (value, row) -> expected.shape().checkRow(value, expected.rows(), row),
        value -> value,
        audit,
        "");
  }

  static Trial<Object> of(Expected expected, Supplier<Object> call) {
    return of(expected, call, () -> calls -> {});
  }

  /** Calls for so long, and at least once. Then it checks the whole of the last result. */
  String turn(long nanos) {
    LongConsumer audited = audit.get();
    long calls = 0;
    long elapsed;
    int row = 0;
    T last;
    long start = System.nanoTime();
    // The clock costs a tenth of the fastest call, so it is read after batches that grow.
    int batch = 1;
    do {
      int left = batch;
      do {
        last = call.get();
        glance.accept(last, row);
        row = row + 1 == expected.rows() ? 0 : row + 1;
      } while (--left > 0);
      calls += batch;
      elapsed = System.nanoTime() - start;
      batch *= elapsed < nanos / 32 ? 2 : 1;
    } while (elapsed < nanos);
    audited.accept(calls);
    if (expected.shape().digest(value.apply(last), expected.rows()) != expected.digest()) {
      throw new IllegalStateException("A result differs from the query's: " + expected);
    }
    return "nanos=" + (double) elapsed / (double) calls + figures;
  }
}
