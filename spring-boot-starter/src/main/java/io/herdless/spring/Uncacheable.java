package io.herdless.spring;

import io.herdless.internal.jcache.NodeManager;
import io.herdless.spring.Annotations.Use;
import java.lang.reflect.Type;
import java.util.List;
import java.util.SortedSet;
import java.util.TreeSet;
import org.apache.commons.logging.LogFactory;

/**
 * Warns at start-up of the methods whose declared types will be refused at each call. It does not
 * stop start-up, since an application may never call such a method, or get only nulls from it.
 */
final class Uncacheable {
  private final SortedSet<String> lines = new TreeSet<>();

  void check(Use use, NodeManager node) {
    Signature signature = use.signature();
    try {
      check(use, node, signature.result(), false);
      for (Type parameter : use.isKeyedByArguments() ? signature.parameters() : List.<Type>of()) {
        check(use, node, parameter, true);
      }
    } catch (LinkageError | TypeNotPresentException absent) {
      // It names an optional dependency that is not here, so nothing is known of that type.
    }
  }

  void warn() {
    if (!lines.isEmpty()) {
      LogFactory.getLog(Uncacheable.class)
          .warn(
              "These methods declare types that Herdless cannot cache, so their calls will fail:\n  "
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
