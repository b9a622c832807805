package io.herdless.internal.annotation;

import io.herdless.internal.codec.types.Generics;
import io.herdless.internal.codec.types.Projection;
import io.herdless.internal.jcache.NodeManager;
import java.lang.reflect.Type;
import java.util.List;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.function.Consumer;
import javax.cache.annotation.CacheResult;

/**
 * Warns at start-up of the methods whose declared types will be refused at each call. It does not
 * stop start-up, since an application may never call such a method, or get only nulls from it.
 */
public final class TypeReport {
  private final SortedSet<String> lines = new TreeSet<>();

  /** A cache that shares objects would ask such a bean again for each caller. */
  private final SortedSet<String> beanGetters = new TreeSet<>();

  private final SortedSet<String> keepingAnyFailure = new TreeSet<>();

  /** Takes the parameters that are known to be in the key. */
  public void check(String cache, Signature signature, List<Type> keyed, NodeManager node) {
    try {
      check(cache, signature, node, signature.result(), false);
      Generics.classesIn(signature.result(), signature.owner())
          .forEach(type -> beanGetters.addAll(Projection.gettersThatAskBeans(type)));
      keyed.forEach(parameter -> check(cache, signature, node, parameter, true));
    } catch (LinkageError | TypeNotPresentException absent) {
      // It names an optional dependency that is not here, so nothing is known of that type.
    }
  }

  /** With another provider such a cache would have a time to live. */
  public void checkFailures(CacheResult annotation, Signature signature) {
    if (!annotation.exceptionCacheName().isEmpty() && annotation.cachedExceptions().length == 0) {
      keepingAnyFailure.add(signature.name());
    }
  }

  public void log(Consumer<String> info, Consumer<String> warn) {
    if (!keepingAnyFailure.isEmpty()) {
      warn.accept(
          "These methods have an exceptionCacheName and no cachedExceptions, so even a passing failure,"
              + " such as a timeout, is kept for good on every node: "
              + String.join(", ", keepingAnyFailure));
    }
    if (!beanGetters.isEmpty()) {
      info.accept(
          "These getters of projections ask a bean or a static method. Each answer is cached with its row, so it must"
              + " not depend on the caller or the time: "
              + String.join(", ", beanGetters));
    }
    if (!lines.isEmpty()) {
      warn.accept(
          "These methods declare types that Herdless cannot cache. A call that has such an object will fail:\n  "
              + String.join("\n  ", lines)
              + "\nReturn plain data, leave such a parameter out of the annotation's key, give"
              + " the cache a Codec, or leave the cache with another provider.");
    }
  }

  private void check(
      String cache, Signature signature, NodeManager node, Type type, boolean isKey) {
    String cause = node.whyNeverCached(cache, type, signature.owner(), isKey);
    if (cause != null) {
      lines.add(
          "cache '%s': the %s of %s: %s"
              .formatted(cache, isKey ? "key" : "result", signature.name(), cause));
    }
  }
}
