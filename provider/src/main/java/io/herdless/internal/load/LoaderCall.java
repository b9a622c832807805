package io.herdless.internal.load;

import static java.util.Objects.requireNonNull;

import io.herdless.internal.codec.CodecException;
import io.herdless.internal.codec.Held;
import io.herdless.internal.peer.Flight;
import io.herdless.internal.peer.Mode;
import io.herdless.internal.peer.Outcome;
import io.herdless.internal.peer.Outcome.Failed;
import io.herdless.internal.peer.Outcome.Found;
import io.herdless.internal.peer.Outcome.Unserved;
import io.herdless.internal.stats.Tracer;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** One call of a cache's loader, for those of its keys that nothing else has answered by then. */
final class LoaderCall<K, V> extends Attempt<K, V> {
  /** A key to load, and where its outcome goes. It may be told more than once. */
  interface Target {
    Object id();

    boolean isWanted();

    String trace();

    void report(Outcome outcome);
  }

  /** A target whose value is for one caller, and is kept nowhere. */
  record Alone(Object id, Flight flight) implements Target {
    @Override
    public boolean isWanted() {
      return !flight.isAnswered();
    }

    @Override
    public String trace() {
      return flight.trace();
    }

    @Override
    public void report(Outcome outcome) {
      flight.answer(outcome);
    }
  }

  /** A key for the loader, and then what it gave. */
  static final class Item<K, V> {
    final Target target;
    final K key;
    @Nullable V value;

    Item(Target target, K key) {
      this.target = target;
      this.key = key;
    }
  }

  private final List<? extends Target> targets;
  private final Mode mode;

  LoaderCall(Context<K, V> context, List<? extends Target> targets, Mode mode) {
    super(context);
    this.targets = targets;
    this.mode = mode;
  }

  @Override
  int size() {
    return targets.size();
  }

  /** A closing node may have handed a value over while this waited. */
  @Override
  int stillWanted() {
    int wanted = 0;
    for (int i = 0; i < targets.size(); i++) {
      Target target = targets.get(i);
      Held held =
          target.isWanted() && context.storage().isStored(target.id())
              ? context.storage().peek(target.id())
              : null;
      if (held != null) {
        target.report(new Found(held, true));
      }
      wanted += target.isWanted() ? 1 : 0;
    }
    return wanted;
  }

  @Override
  void work() {
    try {
      List<Item<K, V>> items = decodeKeys();
      if (!items.isEmpty() && call(items) && (isForOneCaller() || !isCancelled())) {
        for (int i = 0; i < items.size(); i++) {
          report(items.get(i));
        }
      }
    } catch (Throwable e) {
      // Even asking an exception for its message may throw.
      refuse(new Failed(e.getClass().getName(), "", e));
    }
  }

  @Override
  void refuse(Outcome outcome) {
    targets.forEach(target -> target.report(outcome));
  }

  @Override
  String role() {
    return "loader";
  }

  private boolean isForOneCaller() {
    return targets.get(0) instanceof Alone;
  }

  private List<Item<K, V>> decodeKeys() {
    List<Item<K, V>> items = new ArrayList<>(targets.size());
    for (int i = 0; i < targets.size(); i++) {
      Target target = targets.get(i);
      try {
        if (target.isWanted()) {
          items.add(new Item<>(target, context.keys().key(target.id())));
        }
      } catch (CodecException e) {
        target.report(Unserved.because("it cannot decode the key: " + e.getMessage()));
      }
    }
    return items;
  }

  /** Fills in the values, or else reports the failure, and tells which. */
  private boolean call(List<Item<K, V>> items) {
    context.counters().loads.add(items.size());
    try {
      Tracer tracer = context.tracer().get();
      if (tracer == null) {
        fill(items);
      } else {
        tracer.load(context.cache().name(), items.get(0).target.trace()).during(() -> fill(items));
      }
      return true;
    } catch (Throwable e) {
      fail(items, Failed.thrownByLoader(e));
      return false;
    }
  }

  private void fill(List<Item<K, V>> items) {
    Origin<K, V> origin = requireNonNull(context.origin());
    long start = context.now();
    try {
      if (mode == Mode.LOAD) {
        items.get(0).value = origin.load(items.get(0).key);
      } else {
        new BulkLoad<>(origin, context.keys()).fill(items);
      }
    } finally {
      context.counters().timeLoad(start, context.now());
    }
  }

  private void report(Item<K, V> item) {
    Outcome outcome;
    try {
      outcome = encode(item.value, false);
    } catch (CodecException e) {
      outcome = new Failed("", String.valueOf(e.getMessage()), e);
    }
    if (outcome instanceof Failed failure) {
      fail(List.of(item), failure);
    } else {
      item.target.report(outcome);
    }
  }

  private void fail(List<Item<K, V>> items, Failed failure) {
    String cache = context.cache().name();
    long now = context.now();
    context.counters().loadErrors.add(items.size());
    context
        .log()
        .warnSparingly(
            "loader " + cache, "A load in cache '" + cache + "' failed: " + failure.describe());
    items.forEach(item -> context.pacer().failed(item.target.id(), now));
    items.forEach(item -> item.target.report(failure));
  }
}
