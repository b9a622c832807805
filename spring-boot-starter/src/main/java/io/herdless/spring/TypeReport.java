package io.herdless.spring;

import io.herdless.internal.codec.types.Generics;
import io.herdless.internal.codec.types.Projection;
import io.herdless.internal.jcache.NodeManager;
import io.herdless.spring.Annotations.Use;
import java.lang.reflect.Type;
import java.util.List;
import java.util.SortedSet;
import java.util.TreeSet;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;

/**
 * Warns at start-up of the methods whose declared types will be refused at each call. It does not
 * stop start-up, since an application may never call such a method, or get only nulls from it.
 */
final class TypeReport {
  private static final Log LOG = LogFactory.getLog(TypeReport.class);

  private final SortedSet<String> lines = new TreeSet<>();

  /** A cache that shares objects would ask such a bean again for each caller. */
  private final SortedSet<String> beanGetters = new TreeSet<>();

  void check(Use use, NodeManager node) {
    Signature signature = use.signature();
    try {
      check(use, node, signature.result(), false);
      Generics.classesIn(signature.result(), signature.owner())
          .forEach(type -> beanGetters.addAll(Projection.gettersThatAskBeans(type)));
      for (Type parameter : use.isKeyedByArguments() ? signature.parameters() : List.<Type>of()) {
        check(use, node, parameter, true);
      }
    } catch (LinkageError | TypeNotPresentException absent) {
      // It names an optional dependency that is not here, so nothing is known of that type.
    }
  }

  void log() {
    if (!beanGetters.isEmpty()) {
      LOG.info(
          "These getters of projections ask a bean or a static method. Each answer is cached with its row, so it must"
              + " not depend on the caller or the time: "
              + String.join(", ", beanGetters));
    }
    if (!lines.isEmpty()) {
      LOG.warn(
          "These methods declare types that Herdless cannot cache. A call that has such an object will fail:\n  "
              + String.join("\n  ", lines)
              + "\nReturn plain data, leave such a parameter out of the annotation's key, give"
              + " the cache a Codec, or leave the cache with another provider.");
    }
  }

  private void check(Use use, NodeManager node, Type type, boolean isKey) {
    String cause = node.whyNeverCached(use.cache(), type, use.signature().owner(), isKey);
    if (cause != null) {
      lines.add(
          "cache '%s': the %s of %s: %s"
              .formatted(use.cache(), isKey ? "key" : "result", use.methodName(), cause));
    }
  }
}
