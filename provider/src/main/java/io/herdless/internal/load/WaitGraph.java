package io.herdless.internal.load;

import static java.util.Objects.requireNonNull;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.Set;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Who is waiting for whom on this node. A blocking get waits for the attempts at its keys, and each
 * of those may be inside a get of its own.
 *
 * <p>An attempt can be found by its key before it starts, and names its get before that get walks
 * the graph. So of several threads that close a cycle at once, the last to walk sees all of it.
 */
final class WaitGraph {
  private WaitGraph() {}

  /** The first of a get's keys that cannot be had before the given attempt has ended, if any. */
  static <K, V> @Nullable Lookup<K, V> leadingTo(Attempt<?, ?> goal, Request<K, V> request) {
    List<Lookup<K, V>> found = lookupsBehind(request, attempt -> attempt == goal);
    return found.isEmpty() ? null : found.get(0);
  }

  /**
   * The keys whose load stands still on a lock that this thread holds, or a class that it is in.
   */
  static <K, V> List<Lookup<K, V>> blockedByThisThread(Request<K, V> request) {
    return lookupsBehind(
        request,
        attempt -> {
          Thread thread = attempt.thread();
          return thread != null
              && !thread.equals(Thread.currentThread())
              && attempt.context.scheduler().isBlockedByThisThread(thread);
        });
  }

  private static <K, V> List<Lookup<K, V>> lookupsBehind(
      Request<K, V> request, Predicate<Attempt<?, ?>> isGoal) {
    List<Lookup<K, V>> found = new ArrayList<>(0);
    Map<Attempt<?, ?>, Boolean> known = new HashMap<>();
    for (Lookup<K, V> lookup : request.lookups) {
      for (Attempt<?, ?> attempt : attemptsAt(request, lookup)) {
        if (known.computeIfAbsent(attempt, first -> reaches(first, isGoal))) {
          found.add(lookup);
          break;
        }
      }
    }
    return found;
  }

  /** Other threads may be closing a cycle of their own just now, so the walk must not go round. */
  private static boolean reaches(Attempt<?, ?> first, Predicate<Attempt<?, ?>> isGoal) {
    Set<Attempt<?, ?>> seen = new HashSet<>(List.of(first));
    Queue<Attempt<?, ?>> left = new ArrayDeque<>(seen);
    for (Attempt<?, ?> attempt; (attempt = left.poll()) != null; ) {
      if (isGoal.test(attempt)) {
        return true;
      }
      Request<?, ?> inner = attempt.waitingFor;
      for (Lookup<?, ?> lookup : inner == null ? List.<Lookup<?, ?>>of() : inner.lookups) {
        attemptsAt(requireNonNull(inner), lookup).stream().filter(seen::add).forEach(left::add);
      }
    }
    return false;
  }

  private static List<Attempt<?, ?>> attemptsAt(Request<?, ?> request, Lookup<?, ?> lookup) {
    return request.mode.loads() && lookup.isWaiting()
        ? request.engine.attemptsFor(lookup.id)
        : List.of();
  }
}
