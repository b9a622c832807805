package io.herdless.process;

import static io.herdless.testing.TestFleet.keys;
import static io.herdless.testing.TestFleet.keysOwnedBy;
import static io.herdless.testing.TestFleet.readThrough;
import static io.herdless.testing.Waiting.await;
import static org.assertj.core.api.Assertions.assertThat;

import io.herdless.launch.Ports;
import io.herdless.testing.ChildJvm;
import io.herdless.testing.Relay;
import io.herdless.testing.TestFleet;
import io.herdless.testing.TestOrigin;
import java.io.File;
import java.lang.management.ManagementFactory;
import java.lang.ref.WeakReference;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import javax.cache.Cache;
import javax.cache.CacheException;
import javax.management.ObjectName;
import org.junit.jupiter.api.Test;

/**
 * An application with its own copy of every library comes and goes, in a container that lives on.
 */
public class UndeployTest {
  @Test
  void closeLeavesNoThreadSocketOrBeanAndTheClassLoaderIsCollected() throws Exception {
    String output =
        ChildJvm.run(Container.class, "-XX:SoftRefLRUPolicyMSPerMB=0", "-XX:TieredStopAtLevel=1");

    assertThat(output.lines())
        .contains("class loader collected", "threads: []", "beans: []", "connections: 0");
  }

  /** Two nodes that load, fetch, break an answer off, hand over and close. */
  public record Application(String first, String second, String bind) implements Runnable {
    @Override
    public void run() {
      try (TestFleet fleet = TestFleet.plan(List.of(first, second))) {
        fleet.startNode(0, "max-value-bytes=1000");
        fleet.startNode(1, bind);
        TestOrigin<String, String> origin =
            new TestOrigin<>(key -> key.repeat(key.length() < 7 ? 1 : 100_000));
        Cache<String, String> cache =
            fleet
                .caches(
                    "test",
                    readThrough(String.class, String.class, origin)
                        .setStatisticsEnabled(true)
                        .setManagementEnabled(true))
                .get(0);
        keys(50).forEach(cache::get);
        try {
          cache.get(keysOwnedBy(second, cache, 200).get(199));
        } catch (CacheException tooLong) {
          fleet.node(0).close();
          return;
        }
        throw new AssertionError("The long value was taken");
      }
    }
  }

  public static final class Container {
    private record Unrelated(String text) {}

    private Container() {}

    public static void main(String[] arguments) throws Exception {
      try (Relay relay = new Relay()) {
        WeakReference<ClassLoader> classLoader = deployAndUndeploy(relay);
        // The JDK remembers the last record whose methods it linked, until there is another.
        Unrelated one = new Unrelated("one");
        System.out.println(one + " " + one.hashCode() + " " + one.equals(new Unrelated("two")));

        // A library's idle thread would end by itself after a minute.
        await()
            .atMost(Duration.ofSeconds(40))
            .until(
                () -> {
                  System.gc();
                  return classLoader.refersTo(null) && relay.openConnections() == 0;
                });
        System.out.println("class loader collected");
        System.out.println("connections: " + relay.openConnections());
      }
      System.out.println(
          "threads: "
              + Thread.getAllStackTraces().keySet().stream()
                  .filter(thread -> thread.getName().matches("(?i)(herdless|ok).*"))
                  .toList());
      System.out.println(
          "beans: "
              + ManagementFactory.getPlatformMBeanServer().queryNames(null, null).stream()
                  .map(ObjectName::getDomain)
                  .filter(Set.of("javax.cache", "io.herdless")::contains)
                  .toList());
    }

    private static WeakReference<ClassLoader> deployAndUndeploy(Relay relay) throws Exception {
      List<URL> classPath = new ArrayList<>();
      for (String entry : System.getProperty("java.class.path").split(File.pathSeparator, -1)) {
        classPath.add(Path.of(entry).toUri().toURL());
      }
      try (URLClassLoader own =
          new URLClassLoader(classPath.toArray(URL[]::new), ClassLoader.getPlatformClassLoader())) {
        Thread.currentThread().setContextClassLoader(own);
        Class<?> application = own.loadClass(Application.class.getName());
        ((Runnable)
                application.getConstructors()[0].newInstance(
                    Ports.freeUrl(), relay.url(), relay.bind()))
            .run();
        return new WeakReference<>(own);
      } finally {
        Thread.currentThread().setContextClassLoader(Container.class.getClassLoader());
      }
    }
  }
}
