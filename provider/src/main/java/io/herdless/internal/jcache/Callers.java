package io.herdless.internal.jcache;

import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;

/** The libraries that change a JCache themselves, each with what its user can do about that. */
final class Callers {
  private static final String ANOTHER_PROVIDER = "Keep that cache with another JCache provider";

  private static final Map<String, String> WAYS_OUT =
      Map.of(
          "org.jsr107.ri.annotations.guice.",
              "Install HerdlessModule, from io.herdless:herdless-guice, in place of the reference interceptors.",
          "org.jsr107.ri.annotations.cdi.",
              "Add io.herdless:herdless-cdi, in place of the reference interceptors.",
          "org.apache.geronimo.jcache.",
              "Add io.herdless:herdless-cdi, in place of Geronimo's interceptors.",
          "org.springframework.cache.",
              "Use herdless-spring-boot-starter, or with no Boot herdless-spring and @EnableHerdless, in place of a JCacheCacheManager.",
          "io.github.resilience4j.",
              "Resilience4j's Cache puts each result, so nothing is cached. Call HerdlessCache.get(key, function) in its place, with the other decorators inside the function.",
          "org.apache.camel.",
              "Camel's JCache component, policy and repositories write. "
                  + ANOTHER_PROVIDER
                  + ", or call HerdlessCache.get(key, function) from a processor.",
          "org.apache.shiro.",
              "Shiro changes its sessions and permissions, and must be able to withdraw them. "
                  + ANOTHER_PROVIDER
                  + ".",
          "org.hibernate.",
              "Hibernate's second-level cache changes with the database. "
                  + ANOTHER_PROVIDER
                  + ", and name that in hibernate.javax.cache.provider.");

  /** These only pass a call on. The reference interceptors share a base class across containers. */
  private static final Pattern IN_BETWEEN =
      Pattern.compile(
          "(io\\.herdless\\.internal|java|jdk|sun)\\..*|org\\.jsr107\\.ri\\.annotations\\.\\w+");

  private Callers() {}

  /** The advice for the library that has made this call, if one has. */
  static Optional<String> wayOut() {
    String caller =
        StackWalker.getInstance()
            .walk(
                frames ->
                    frames
                        .map(StackWalker.StackFrame::getClassName)
                        .filter(name -> !IN_BETWEEN.matcher(name).matches())
                        .findFirst())
            .orElse("");
    return WAYS_OUT.entrySet().stream()
        .filter(library -> caller.startsWith(library.getKey()))
        .map(Map.Entry::getValue)
        .findFirst();
  }
}
