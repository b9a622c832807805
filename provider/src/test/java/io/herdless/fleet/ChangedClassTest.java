package io.herdless.fleet;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.herdless.HerdlessCacheManager;
import io.herdless.HerdlessConfiguration;
import io.herdless.internal.codec.Held;
import io.herdless.internal.codec.Sink;
import io.herdless.internal.codec.format.Formats;
import io.herdless.internal.codec.types.AllowList;
import io.herdless.testing.LogCapture;
import io.herdless.testing.TestFleet;
import io.herdless.testing.TestOrigin;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.ObjectOutputStream;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import javax.cache.Cache;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** An application's classes in class loaders of their own, which differ from build to build. */
class ChangedClassTest {
  private static final String SERIALIZABLE =
      "implements java.io.Serializable { static final long serialVersionUID = 1;";

  @TempDir private Path folder;

  static Stream<Arguments> changes() {
    return Stream.of(
        Arguments.of(SERIALIZABLE, "int a;", "int a; int b;"),
        Arguments.of(SERIALIZABLE, "int a; int b;", "int a;"),
        Arguments.of(SERIALIZABLE, "java.util.List<String> a;", "java.util.List<Long> a;"),
        Arguments.of("implements java.io.Serializable {", "int a;", "int a; int b;"),
        Arguments.of("{", "int a;", "int a; int b;"));
  }

  @ParameterizedTest
  @MethodSource("changes")
  void noValueOfTheOldShapeOutlivesARollingDeploy(String head, String before, String after)
      throws IOException {
    String source =
        "public class Item "
            + head
            + " String build = \"%s\"; %s public String toString() { return build; } }";
    ClassLoader oldBuild = compile(source.formatted("old", before));
    ClassLoader newBuild = compile(source.formatted("new", after));
    try (TestFleet fleet = TestFleet.start(2);
        LogCapture log = new LogCapture()) {
      Cache<String, Object> old = items(fleet.node(0), oldBuild);
      items(fleet.node(1), oldBuild);
      TestFleet.keys(40).forEach(old::get);

      for (int i : List.of(1, 0)) {
        fleet.node(i).close();
        Cache<String, Object> cache = items(fleet.startNode(i), newBuild);

        assertThat(TestFleet.keys(40))
            .allSatisfy(key -> assertThat(cache.get(key)).hasToString("new"));
        if (i == 1) {
          assertThat(log.warnings())
              .filteredOn(line -> line.contains("Item"))
              .singleElement()
              .asString()
              .contains("on the node that wrote it");
        }
      }
    }
  }

  @Test
  void aStreamOfTheFirstReleaseIsJudgedByItsFields() throws Exception {
    ByteArrayOutputStream stream = new ByteArrayOutputStream();
    try (ObjectOutputStream out = new ObjectOutputStream(stream)) {
      out.writeObject(newItem(compile("public class Item " + SERIALIZABLE + "}")));
    }
    Held held = Held.ofBytes(new Sink().u8(0xFF).u8(0x26).sized(stream.toByteArray()).toArray());
    Formats formats =
        new Formats(
            "items",
            compile("public class Item " + SERIALIZABLE + "int added; }"),
            AllowList.strict(List.of("Item")));

    assertThatThrownBy(() -> formats.values(Object.class, null, true).read(held))
        .hasMessageContaining("Item has other fields");
  }

  @Test
  void aLoaderRunsWithTheClassLoaderOfTheApplicationThatMadeItsCache() throws IOException {
    ClassLoader application = compile("public class Item {}");
    try (HerdlessCacheManager node = TestFleet.manager()) {
      Cache<String, Object> cache =
          create(node, application, key -> newItem(Thread.currentThread().getContextClassLoader()));

      assertThat(cache.get("key").getClass().getClassLoader()).isSameAs(application);
    }
  }

  private static Cache<String, Object> items(HerdlessCacheManager node, ClassLoader build) {
    return create(node, build, key -> newItem(build));
  }

  /** The manager has the default class loader, which cannot see the build's classes. */
  private static Cache<String, Object> create(
      HerdlessCacheManager node, ClassLoader build, TestOrigin.Source<String, Object> source) {
    Thread thread = Thread.currentThread();
    ClassLoader before = thread.getContextClassLoader();
    thread.setContextClassLoader(build);
    try {
      return node.createCache(
          "items",
          new HerdlessConfiguration<>(
                  TestFleet.readThrough(String.class, Object.class, new TestOrigin<>(source)))
              .setAllowedClasses(List.of("Item")));
    } finally {
      thread.setContextClassLoader(before);
    }
  }

  private static Object newItem(ClassLoader build) {
    try {
      return build.loadClass("Item").getConstructor().newInstance();
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("Item", e);
    }
  }

  private ClassLoader compile(String source) throws IOException {
    Path classes = Files.createTempDirectory(folder, "build");
    Path file = Files.writeString(classes.resolve("Item.java"), source);
    assertThat(
            ToolProvider.getSystemJavaCompiler()
                .run(null, null, null, "-proc:none", "-cp", classes.toString(), file.toString()))
        .isZero();
    return new URLClassLoader(new URL[] {classes.toUri().toURL()}, getClass().getClassLoader());
  }
}
