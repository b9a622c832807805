package io.herdless.spring;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.herdless.HerdlessCacheManager;
import io.herdless.internal.annotation.Signature;
import io.herdless.internal.annotation.Versions;
import io.herdless.internal.codec.types.OwnPackages;
import io.herdless.internal.jcache.MethodTypes;
import io.herdless.internal.jcache.NodeManager;
import io.herdless.internal.method.Once;
import io.herdless.internal.node.Wiring;
import io.herdless.spi.HerdlessCachingProvider;
import io.herdless.spring.Annotations.Use;
import io.herdless.spring.call.SpringCache;
import io.herdless.spring.call.SpringContainer;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;
import javax.cache.configuration.MutableConfiguration;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.DisposableBean;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.boot.autoconfigure.AutoConfigurationPackages;
import org.springframework.cache.Cache;
import org.springframework.cache.support.NoOpCache;
import org.springframework.context.ApplicationListener;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.SmartLifecycle;
import org.springframework.context.event.ApplicationContextEvent;
import org.springframework.context.event.ContextClosedEvent;
import org.springframework.context.event.ContextRefreshedEvent;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.util.function.SingletonSupplier;

/**
 * One application context's node, from its caches to its drain. A child context has one that only
 * stands for its ancestor's.
 */
final class SpringNode
    implements SmartInitializingSingleton,
        SmartLifecycle,
        ApplicationListener<ApplicationContextEvent>,
        DisposableBean {
  /**
   * After the web server and message listeners have stopped, and before any client or bean is
   * closed.
   */
  private static final int PHASE = DEFAULT_PHASE - 4096;

  private static final Log LOG = LogFactory.getLog(SpringNode.class);

  private final ConfigurableApplicationContext context;
  private final @Nullable NodeManager made;
  private final @Nullable SpringNode ancestor;
  private final SingletonSupplier<HerdlessCacheManager> manager;
  private final Map<String, SpringCache> caches = new ConcurrentHashMap<>();

  /** The context that has given out each cache, of all those that share the node. */
  private final Map<String, SpringNode> givers;

  private final Managers managers;
  private final SpringContainer container;
  private Consumer<SpringCache> onNewCache = cache -> {};
  private volatile boolean hasDeclared;
  private volatile boolean running;
  private volatile boolean closing;

  /** Uses the application's own manager if it names such a bean, or else an ancestor's node. */
  SpringNode(
      ConfigurableApplicationContext context,
      Managers managers,
      SpringContainer container,
      @Nullable String ownManager,
      @Nullable SpringNode ancestor) {
    this.context = context;
    this.managers = managers;
    this.container = container;
    this.ancestor = ancestor;
    givers = ancestor == null ? new ConcurrentHashMap<>() : ancestor.givers;
    if (ownManager != null || ancestor != null) {
      made = null;
      manager =
          SingletonSupplier.of(
              () ->
                  adopt(
                      ancestor != null
                          ? ancestor.manager()
                          : context
                              .getBean(requireNonNull(ownManager), javax.cache.CacheManager.class)
                              .unwrap(HerdlessCacheManager.class)));
      return;
    }
    // A provider of its own keeps the contexts of one JVM apart, as in tests or after a restart.
    HerdlessCachingProvider provider = new HerdlessCachingProvider();
    ClassLoader classLoader =
        requireNonNullElse(context.getClassLoader(), provider.getDefaultClassLoader());
    made =
        Wiring.unstarted(
            new NodeManager.Identity(
                provider,
                provider.getDefaultURI(),
                classLoader,
                NodeProperties.of(context, packages())),
            closed -> {});
    manager = SingletonSupplier.<HerdlessCacheManager>of(made);
  }

  HerdlessCacheManager manager() {
    return manager.obtain();
  }

  NodeManager provider() {
    return manager().unwrap(NodeManager.class);
  }

  ConfigurableEnvironment environment() {
    return context.getEnvironment();
  }

  /** The caches that this context's managers give from the node. */
  Served served() {
    return ancestor != null && !managers.served.any() ? ancestor.served() : managers.served;
  }

  /** Has each cache allow what its methods declare. A resolver may choose any cache. */
  void declare(List<Use> uses) {
    uses.stream()
        .filter(use -> use.change() == null)
        .forEach(
            use ->
                declare(
                    use.manager() == null ? Annotations.UNNAMED : use.cache(), use.signature()));
    hasDeclared = true;
    if (ancestor != null && !managers.served.any()) {
      Hierarchy.admit(uses, ancestor.served());
    }
  }

  private void declare(String cache, Signature signature) {
    MethodTypes types = provider().methodTypes();
    if (cache.equals(Annotations.UNNAMED)) {
      types.addToEveryCache(signature.classes());
    } else {
      types.add(cache, signature.classes());
    }
  }

  /**
   * Creates the cache if it is new. Once the node has closed there is none, and methods just run.
   */
  Cache cache(String name) {
    SpringCache known = caches.get(name);
    if (known != null && !known.getNativeCache().isClosed()) {
      return known;
    }
    if (!hasDeclared) {
      // Another bean may call a cached method at start-up, before the survey has had its turn.
      Annotations.foresee(
          context.getBeanFactory(), (cache, signature, chooses) -> declare(cache, signature));
      hasDeclared = true;
    }
    synchronized (caches) {
      if (manager().isClosed()) {
        return new NoOpCache(name);
      }
      // There must be only one, since it knows which methods are running.
      known = caches.get(name);
      if (known != null && !known.getNativeCache().isClosed()) {
        return known;
      }
      claim(name);
      javax.cache.Cache<Object, Object> cache = manager().getCache(name);
      SpringCache fresh =
          new SpringCache(
              cache != null ? cache : manager().createCache(name, new MutableConfiguration<>()),
              container);
      Versions.warnIfLacking(provider(), name);
      caches.put(name, fresh);
      onNewCache.accept(fresh);
      return fresh;
    }
  }

  /** Two contexts' managers have kept their caches of one name apart, and the node would not. */
  private void claim(String name) {
    SpringNode other = givers.putIfAbsent(name, this);
    if (other != null && other != this) {
      Faults faults = new Faults();
      faults.twoManagers(name, List.of(other.context.getDisplayName(), context.getDisplayName()));
      faults.refuse();
    }
  }

  boolean hasGivenOut(String name) {
    return caches.containsKey(name);
  }

  /** Tells of each cache that Spring has been given, and of each that it is given later. */
  void forEachCache(Consumer<SpringCache> action) {
    synchronized (caches) {
      onNewCache = onNewCache.andThen(action);
      caches.values().forEach(action);
    }
  }

  List<String> cacheNames() {
    return manager().isClosed()
        ? List.of()
        : StreamSupport.stream(manager().getCacheNames().spliterator(), false).toList();
  }

  /** Lets peers in only once every cache that an annotation names is there. */
  @Override
  public void afterSingletonsInstantiated() {
    Runnable survey =
        () -> new Survey(context, managers, ancestor == null ? cacheNames() : List.of()).run();
    if (made == null) {
      survey.run();
    } else {
      made.start(
          () -> {
            Customizers.apply(context, made, managers);
            survey.run();
          });
    }
  }

  @Override
  public void start() {
    running = true;
  }

  @Override
  public void onApplicationEvent(ApplicationContextEvent event) {
    if (context.equals(event.getApplicationContext())) {
      if (event instanceof ContextClosedEvent) {
        closing = true;
      }
    } else if (event instanceof ContextRefreshedEvent
        && event.getApplicationContext() instanceof ConfigurableApplicationContext child) {
      Hierarchy.refuseIfPutting(child, served());
    }
  }

  /** A context that is only paused keeps its node. */
  @Override
  public void stop() {
    if (closing) {
      running = false;
      if (ancestor == null) {
        manager().close();
        LOG.info("Herdless has drained and closed");
      }
    }
  }

  @Override
  public boolean isRunning() {
    return running;
  }

  @Override
  public int getPhase() {
    return PHASE;
  }

  /** A context that failed to start has not closed its node. A child may be started again. */
  @Override
  public void destroy() {
    givers.values().removeIf(this::equals);
    if (made != null) {
      made.close();
    }
  }

  /** A peer that is down is no fault of this instance's, whose gets go on without it. */
  String status() {
    return closing || manager().isClosed() ? "OUT_OF_SERVICE" : "UP";
  }

  Map<String, Object> details() {
    Map<String, Object> details = new LinkedHashMap<>();
    details.put("self", manager().getSelf().orElse("a single node"));
    details.put(
        "peers",
        manager().peerStatistics().stream()
            .collect(
                Collectors.groupingBy(
                    peer -> peer.state().name(), TreeMap::new, Collectors.counting())));
    details.put("caches", cacheNames());
    return details;
  }

  /** Has a manager that is not this context's own treat later caches as its own would. */
  private HerdlessCacheManager adopt(HerdlessCacheManager other) {
    NodeManager node = other.unwrap(NodeManager.class);
    node.methodTypes().addPackages(packages());
    node.setDefaultVersion(
        new Once<>(() -> NodeProperties.defaultVersion(context, packages(), node.settingsPaths())));
    return other;
  }

  /** The application's packages, and all that their owner has, such as a shared model. */
  private Set<String> packages() {
    ConfigurableListableBeanFactory factory = context.getBeanFactory();
    boolean hasBoot =
        SpringContainer.isPresent(
                "org.springframework.boot.autoconfigure.AutoConfigurationPackages")
            && AutoConfigurationPackages.has(factory);
    Set<String> packages = new TreeSet<>();
    Stream.concat(
            hasBoot ? AutoConfigurationPackages.get(factory).stream() : Stream.empty(),
            Enabling.packages(factory))
        .forEach(name -> OwnPackages.ownerOf(name).ifPresent(packages::add));
    return packages;
  }
}
