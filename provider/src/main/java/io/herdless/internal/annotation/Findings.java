package io.herdless.internal.annotation;

import io.herdless.internal.jcache.NodeManager;
import io.herdless.internal.runtime.NodeLog;
import java.lang.reflect.Type;
import java.util.List;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import javax.cache.annotation.CachePut;
import javax.cache.annotation.CacheResult;

/** What start-up has to say about some annotated methods. */
final class Findings {
  /** One class of each library of interceptors that would put. */
  private static final List<String> STOCK =
      List.of(
          "org.jsr107.ri.annotations.AbstractCacheResultInterceptor",
          "org.apache.geronimo.jcache.simple.cdi.CacheResultInterceptor",
          "org.infinispan.jcache.annotation.CacheResultInterceptor");

  private Findings() {}

  /**
   * Refuses the annotations that cannot be carried out.
   *
   * @param isNamed tells the methods whose cache is the one that they name, and so is Herdless's
   */
  static void refuse(List<Operation> operations, Predicate<Operation> isNamed) {
    SortedSet<String> changes = new TreeSet<>();
    for (Operation operation : operations) {
      if (operation.change() != null && isNamed.test(operation)) {
        changes.add(
            "cache '%s': %s on %s"
                .formatted(operation.cacheName(), operation.change(), operation.methodName()));
      } else if (operation.annotation() instanceof CachePut && operation.valuePosition() < 0) {
        throw new StartRefused(
            operation.methodName() + " has @CachePut, and no value to put.",
            "Mark one of its parameters with @CacheValue.");
      }
    }
    if (!changes.isEmpty()) {
      throw new StartRefused(
          StartRefused.CHANGES + "\n  " + String.join("\n  ", changes),
          """
          For a cache that a method changes, do one of the following:
            - Put a revision in its key, such as the row's version, and remove the annotation.
            - Give all its annotations a cacheResolverFactory that finds it in another JCache provider.\
          """);
    }
  }

  /** Logs who serves each cache, and whatever may not work as its author expects. */
  static void log(List<Operation> operations, Predicate<Operation> isNamed, NodeManager node) {
    NodeLog log = node.log();
    TypeReport types = new TypeReport();
    SortedSet<String> served = new TreeSet<>();
    for (Operation operation : operations) {
      Signature signature = operation.signature();
      if (operation.annotation() instanceof CacheResult result) {
        types.checkFailures(result, signature);
      }
      if (!isNamed.test(operation)) {
        continue;
      }
      served.addAll(operation.cacheNames());
      List<Type> keyed =
          IntStream.of(operation.keyPositions())
              .filter(i -> operation.keyGenerator() == null && i < signature.parameters().size())
              .mapToObj(signature.parameters()::get)
              .toList();
      types.check(operation.cacheName(), signature, keyed, node);
    }
    served.forEach(cache -> Versions.warnIfLacking(node, cache));
    if (!served.isEmpty()) {
      log.info(
          "Herdless serves the caches " + String.join(", ", served) + ". Nothing in them expires");
    }
    types.log(log::info, log::warn);
  }

  static void warnOfStockInterceptors(ClassLoader classLoader, NodeLog log) {
    STOCK.stream()
        .filter(name -> classLoader.getResource(name.replace('.', '/') + ".class") != null)
        .forEach(
            name ->
                log.warnOnce(
                    name,
                    name
                        + " is on the class path, although Herdless's own interceptor does its work. Remove that library"));
  }
}
