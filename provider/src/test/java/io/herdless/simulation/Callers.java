package io.herdless.simulation;

import static io.herdless.simulation.Scenario.MILLI;
import static io.herdless.simulation.Scenario.SECOND;

import io.herdless.internal.cache.Group;
import io.herdless.internal.load.Work;
import io.herdless.internal.load.Work.Patience;
import io.herdless.simulation.Ledger.Form;
import io.herdless.simulation.Ledger.Get;
import io.herdless.simulation.Ledger.Run;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.stream.IntStream;

/** The application's threads. They call in bursts, in every form, and some give up. */
final class Callers {
  private static final int MOST_GETS = 80;
  private static final List<Form> BLOCKING =
      Arrays.stream(Form.values()).filter(form -> !form.isAsync).toList();

  /** When the bursts begin. Faults come near these times, since that is when they can do harm. */
  final List<Long> bursts = new ArrayList<>();

  private final Simulation simulation;
  private final Scenario scenario;
  private final EventLoop loop;
  private final Dice dice;
  private final List<String> keys;

  Callers(Simulation simulation) {
    this.simulation = simulation;
    scenario = simulation.scenario;
    loop = simulation.loop;
    dice = simulation.dice;
    int first = dice.below(1000);
    keys = IntStream.range(first, first + scenario.keys()).mapToObj(i -> "k" + i).toList();
  }

  void plan() {
    for (int i = dice.below(4); i >= 0; i--) {
      bursts.add(SECOND + dice.upTo(12 * SECOND));
    }
    List<Form> forms = new ArrayList<>(List.of(Form.values()));
    forms.removeIf(form -> dice.chance(0.4));
    forms.add(dice.pick(List.of(Form.GET_WITH_FUNCTION, Form.GET)));
    List<String> caches = dice.chance(0.3) ? SimNode.CACHES : List.of(dice.pick(SimNode.CACHES));
    long spread = dice.pick(List.of(MILLI, 50 * MILLI, 5 * SECOND));
    for (int i = 0; i < scenario.gets(); i++) {
      simulation.plan(
          dice.pick(bursts) + dice.anyScale(spread),
          () -> {
            List<SimNode> running = simulation.running();
            if (!running.isEmpty()) {
              SimNode node = dice.pick(running);
              Form form = dice.pick(forms);
              String cache = dice.pick(caches);
              simulation.start(node, () -> callRepeatedly(node, form, cache));
            }
          });
    }
  }

  /** The run with the last key. A get for a later one closes no cycle through any of them. */
  Run lastOf(List<Run> runs) {
    return Collections.max(runs, Comparator.comparing(run -> keys.indexOf(run.entry.key())));
  }

  /** Makes a get from within a run, and tells whether that went well. */
  boolean nest(Run parent) {
    List<String> choice =
        dice.chance(scenario.cycles())
            ? keys
            : keys.subList(keys.indexOf(parent.entry.key()) + 1, keys.size());
    Form form = dice.pick(BLOCKING);
    Get get =
        choice.isEmpty()
            ? null
            : begin(parent.node, form, dice.pick(SimNode.CACHES), pick(form, choice), parent);
    if (get != null) {
      callAndWait(get);
    }
    return get == null || get.thrown == null;
  }

  /** A thread often asks again at once, which is when it can meet what its last call left. */
  private void callRepeatedly(SimNode node, Form first, String cache) {
    Get get = begin(node, first, cache, pick(first, keys), null);
    while (get != null) {
      if (get.form.isAsync) {
        callAsync(get);
        return;
      }
      maybeGiveUp(get, interrupting(get));
      get.holdsLock = dice.chance(scenario.locking()) && node.lock.tryLock(get);
      if (get.holdsLock) {
        simulation.history.add(node, get, "holds the lock");
      }
      callAndWait(get);
      if (get.holdsLock) {
        node.lock.unlock();
      }
      Thread.interrupted();
      Form next = dice.chance(0.5) ? get.form : dice.pick(BLOCKING);
      List<String> again = pick(next, dice.chance(0.5) ? get.keys : keys);
      get = dice.chance(0.4) ? begin(node, next, cache, again, null) : null;
    }
  }

  private Runnable interrupting(Get get) {
    return () -> loop.interrupt(get.thread);
  }

  private List<String> pick(Form form, List<String> from) {
    String one = dice.pick(from);
    if (form == Form.GET_ALL_WITH_FUNCTION) {
      List<String> some = new ArrayList<>();
      for (String key : from) {
        if (key.equals(one) || dice.chance(0.6)) {
          some.add(dice.below(some.size() + 1), key);
        }
      }
      return some;
    }
    return form == Form.GET_ALL || form == Form.GET_ALL_ASYNC
        ? from.stream().filter(key -> key.equals(one) || dice.chance(0.5)).toList()
        : List.of(one);
  }

  private Get begin(SimNode node, Form form, String cache, List<String> wanted, Run parent) {
    List<Get> gets = simulation.ledger.gets;
    if (loop.isOver() || node.cache(cache) == null || gets.size() == MOST_GETS) {
      return null;
    }
    Get get = new Get();
    get.number = gets.size();
    get.node = node;
    get.form = form;
    get.cache = cache;
    get.keys = wanted;
    get.parent = parent;
    get.thread = Thread.currentThread();
    get.start = loop.now();
    get.inTransaction =
        (form == Form.GET_WITH_FUNCTION || form == Form.COMPOSE_ASYNC)
            && dice.chance(scenario.transactions());
    boolean mayBeMethod = form.hasFunction && form != Form.GET_ALL_WITH_FUNCTION;
    get.isMethod = get.inTransaction || (mayBeMethod && dice.chance(scenario.methods()));
    get.patience =
        !get.inTransaction ? Patience.FULL : dice.chance(0.2) ? Patience.NONE : Patience.SHORT;
    get.linger = Duration.ofMillis(dice.chance(0.5) ? 0 : 100);
    get.commit = get.inTransaction && dice.chance(0.6) ? new CompletableFuture<>() : null;
    if (get.commit != null && dice.chance(0.2)) {
      get.commit.complete(false);
    }
    get.sharesNothing = get.isMethod && !get.inTransaction && dice.chance(0.1);
    gets.add(get);
    simulation.history.add(
        node,
        get,
        "calls",
        form,
        cache,
        wanted,
        (get.sharesNothing ? "as a private method " : get.isMethod ? "as a method " : "")
            + (get.commit != null ? "while writing " : get.inTransaction ? "while reading " : "")
            + (parent == null ? "" : "inside " + parent));
    return get;
  }

  private void callAndWait(Get get) {
    Group<String, String> cache = get.node.cache(get.cache);
    String key = get.keys.get(0);
    try {
      Object result =
          switch (get.form) {
            case GET -> cache.get(key, get.loads());
            case GET_ALL -> cache.getAll(get.keys, get.loads());
            case GET_ALL_WITH_FUNCTION ->
                cache.getAll(get.keys, won -> simulation.userCode.bulkFunction(get, won));
            case CONTAINS -> cache.contains(key) ? key : null;
            default -> cache.get(key, workOf(get));
          };
      end(get, result, null);
    } catch (RuntimeException e) {
      end(get, null, e);
    }
    get.isInsideCall = false;
    endTransaction(get);
  }

  private void endTransaction(Get get) {
    if (get.commit == null || get.commit.isDone() || get.run == null) {
      return;
    }
    loop.sleep(dice.anyScale(dice.chance(0.2) ? 6 * SECOND : 100 * MILLI));
    boolean commits = dice.chance(0.7);
    simulation.history.add(get.node, get, commits ? "commits" : "rolls back");
    get.run.committedAt = commits ? loop.now() : Ledger.NEVER;
    get.commit.complete(commits);
  }

  private Work<String, String> workOf(Get get) {
    UserCode code = simulation.userCode;
    Work<String, String> work =
        get.form == Form.COMPOSE_ASYNC
            ? Work.ofStage(key -> code.asyncFunction(get), UserCode::mayKeep)
            : Work.of(key -> code.function(get), UserCode::mayKeep);
    Work.Method<String> method =
        new Work.Method<>() {
          @Override
          public CompletableFuture<Boolean> commit() {
            return get.commit;
          }

          @Override
          public boolean mayShare() {
            return !get.sharesNothing;
          }
        };
    return get.isMethod ? work.asMethod(get.linger, get.patience, method) : work;
  }

  private void callAsync(Get get) {
    Group<String, String> cache = get.node.cache(get.cache);
    String key = get.keys.get(0);
    CompletableFuture<?> future =
        switch (get.form) {
          case GET_ASYNC -> cache.getAsync(key, get.loads());
          case GET_ALL_ASYNC -> cache.getAllAsync(get.keys, get.loads());
          default -> cache.getAsync(key, workOf(get));
        };
    get.isInsideCall = false;
    get.returnedAt = loop.now();
    maybeGiveUp(get, () -> future.cancel(true));
    var unused =
        future.whenComplete(
            (result, thrown) -> {
              end(get, result, thrown instanceof CompletionException ? thrown.getCause() : thrown);
              // What follows a future may block.
              if (dice.chance(0.1)) {
                loop.sleep(dice.anyScale(SECOND));
              }
            });
    endTransaction(get);
  }

  private void maybeGiveUp(Get get, Runnable how) {
    if (dice.chance(scenario.givingUp())) {
      loop.after(
          dice.anyScale(5 * SECOND),
          get.node.process,
          () -> {
            if (get.end == Ledger.NEVER) {
              simulation.history.add(get.node, get, "gives up");
              get.gaveUp = true;
              how.run();
            }
          });
    }
  }

  @SuppressWarnings("unchecked")
  private void end(Get get, Object result, Throwable thrown) {
    if (loop.isOver()) {
      return;
    }
    get.end = loop.now();
    get.thrown = thrown;
    if (result instanceof String value) {
      get.values = Map.of(get.keys.get(0), value);
    } else if (result != null) {
      get.values = (Map<String, String>) result;
    }
    simulation.history.add(
        get.node, get, thrown == null ? "returns" : "throws", thrown == null ? result : thrown);
  }
}
