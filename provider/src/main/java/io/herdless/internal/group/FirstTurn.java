package io.herdless.internal.group;

import static java.util.Objects.requireNonNull;

import java.util.List;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The usual start of a load that a caller brings to the key's own node: no one else wants the key,
 * so the caller lends it to itself and runs its function at once. Callers that come meanwhile wait
 * on the flight as {@link CallSite}s, and have the turns after this one.
 */
final class FirstTurn<K, V> extends LoadJob {
  private final Loads<K, V> loads;
  private final Calls calls;
  private final Lookup<K, V> lookup;
  private final Function<? super K, ? extends @Nullable V> function;
  private final Predicate<? super V> keep;

  private @Nullable Throwable thrown;

  FirstTurn(
      Loads<K, V> loads,
      Calls calls,
      Lookup<K, V> lookup,
      Function<? super K, ? extends @Nullable V> function,
      Predicate<? super V> keep) {
    super(List.of());
    this.loads = loads;
    this.calls = calls;
    this.lookup = lookup;
    this.function = function;
    this.keep = keep;
  }

  /**
   * Fills in the lookup, or throws what the function threw. It returns false, having run nothing,
   * if the first turn is not to be had.
   */
  boolean take(Resolver<K, V> resolver) {
    if (!lookup.isForThisNode() || calls.isOpen(lookup.id) || !loads.lendToStarter(lookup)) {
      return false;
    }
    Flight flight = lookup.flight();
    if (!flight.isAnswered()) {
      flight.dependOn(this);
      runOnCaller();
    }
    if (thrown != null) {
      throw CallSite.<RuntimeException>rethrow(thrown);
    }
    // With its turn expired and no other's value yet, it has its own.
    Outcome outcome = flight.outcome();
    return outcome == null
        || (lookup.own != null && !(outcome instanceof Outcome.Found) && !resolver.isClosed())
        || resolver.settle(lookup, outcome, Mode.BORROW);
  }

  @Override
  void work() {
    Flight flight = lookup.flight();
    Loan loan = requireNonNull(flight.loan);
    long start = flight.startedAt;
    Outcome.Found found;
    try {
      V value = function.apply(lookup.key);
      found = loads.holdForCaller(lookup, value, value == null || keep.test(value), start);
      lookup.value = value;
    } catch (Throwable e) {
      thrown = e;
      loads.countFailedFunction(e, start);
      if (loan.endFirstTurn()) {
        if (!CallSite.isInterruption(e)) {
          calls.fail(lookup.id, e);
        }
        loads.lending.passOn(flight);
      }
      return;
    }
    lookup.own = found;
    if (loan.endFirstTurn()) {
      loads.keep(flight, found);
    } else if (!found.fleeting()) {
      Flight current = loads.join(lookup.id, lookup.bytes, null, fresh -> {});
      loads.keep(current, found);
    }
  }

  @Override
  void answerAll(Outcome outcome) {
    lookup.flight().answer(outcome);
  }
}
