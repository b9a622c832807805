package io.herdless.tck;

import io.herdless.HerdlessCache;
import io.herdless.HerdlessCacheManager;
import java.lang.reflect.Modifier;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.jar.JarEntry;
import java.util.jar.JarFile;
import javax.cache.Cache;
import org.jsr107.tck.CacheTest;
import org.jsr107.tck.annotation.AbstractInterceptionTest;
import org.junit.runner.Description;
import org.junit.runner.JUnitCore;
import org.junit.runner.Request;
import org.junit.runner.notification.Failure;
import org.junit.runner.notification.RunListener;

/**
 * Runs the published TCK.
 *
 * <p>Only a test's first failure counts: after a refused set-up, its tear-down often fails too.
 */
final class Tck {
  static final String LOOPBACK = "127.0.0.1";

  private Tck() {}

  /**
   * Returns each test's outcome by its name.
   *
   * @param annotations whether to run its tests of the annotations, or all the others
   * @param reset runs after each test, so that one which stops halfway cannot fail the next
   */
  static SortedMap<String, Outcome> run(boolean annotations, Runnable reset) throws Exception {
    // Left alone, the helper servers listen on the first address that is not loopback.
    System.setProperty("org.jsr107.tck.support.server.address", LOOPBACK);
    System.setProperty("javax.cache.Cache", HerdlessCache.class.getName());
    System.setProperty("javax.cache.CacheManager", HerdlessCacheManager.class.getName());
    System.setProperty("javax.cache.Cache.Entry", Cache.Entry.class.getName());

    SortedMap<String, Outcome> outcomes = new TreeMap<>();
    for (Map.Entry<Description, Outcome> result :
        run(Request.classes(testClasses(annotations)), reset).entrySet()) {
      Description test = result.getKey();
      Outcome outcome = result.getValue();
      if (outcome.kind().equals(Outcome.FAILS) && UnmaskingRunner.canRun(test)) {
        Request again = Request.runner(new UnmaskingRunner(test.getTestClass())).filterWith(test);
        Outcome unmasked = run(again, reset).get(test);
        outcome = unmasked.isRefusal() ? unmasked : outcome;
      }
      outcomes.put(test.getClassName() + "#" + test.getMethodName(), outcome);
    }
    return outcomes;
  }

  /** Reads a list of how each test must end. */
  static SortedMap<String, String> expected(String list) throws Exception {
    SortedMap<String, String> expected = new TreeMap<>();
    for (String line : Files.readAllLines(Path.of(Tck.class.getResource(list).toURI()))) {
      String[] columns = line.split("\t", 2);
      expected.put(columns[0], columns[1]);
    }
    return expected;
  }

  private static Map<Description, Outcome> run(Request request, Runnable reset) {
    Map<Description, Outcome> outcomes = new HashMap<>();
    JUnitCore junit = new JUnitCore();
    junit.addListener(
        new RunListener() {
          @Override
          public void testFailure(Failure failure) {
            outcomes.putIfAbsent(failure.getDescription(), Outcome.of(failure.getException()));
          }

          @Override
          public void testAssumptionFailure(Failure failure) {
            testFailure(failure);
          }

          /** JUnit reports what this throws as a failed test, which no list expects. */
          @Override
          public void testFinished(Description test) {
            outcomes.putIfAbsent(test, Outcome.PASSED);
            reset.run();
          }
        });
    junit.run(request);
    return outcomes;
  }

  /** The classes that the TCK's own build runs: those whose names end in {@code Test}. */
  private static Class<?>[] testClasses(boolean annotations) throws Exception {
    Path path =
        Path.of(CacheTest.class.getProtectionDomain().getCodeSource().getLocation().toURI());
    List<Class<?>> classes = new ArrayList<>();
    try (JarFile jar = new JarFile(path.toFile())) {
      for (String file : jar.stream().map(JarEntry::getName).sorted().toList()) {
        if (file.endsWith("Test.class")
            && file.startsWith("org/jsr107/tck/annotation/") == annotations) {
          String name = file.substring(0, file.lastIndexOf('.')).replace('/', '.');
          Class<?> type = Class.forName(name, false, Tck.class.getClassLoader());
          // One base class is abstract only in its name, and has no tests.
          if (!Modifier.isAbstract(type.getModifiers()) && type != AbstractInterceptionTest.class) {
            classes.add(type);
          }
        }
      }
    }
    return classes.toArray(Class<?>[]::new);
  }
}
