package io.herdless.spring;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.herdless.internal.annotation.BuildVersion;
import io.herdless.internal.annotation.StartRefused;
import io.herdless.launch.Processes;
import java.io.ByteArrayOutputStream;
import java.io.File;
import java.io.IOException;
import java.net.URL;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Enumeration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.jar.JarFile;
import java.util.zip.CRC32;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import org.apache.catalina.core.StandardContext;
import org.apache.catalina.startup.Tomcat;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.springframework.boot.loader.launch.JarLauncher;
import org.springframework.util.ClassUtils;
import org.springframework.util.StringUtils;

/** The default version, in each layout under its real launcher or container. */
class BuildVersionTest {
  private static final String MAIN = Main.class.getName();
  private static final String LAUNCHER = "org.springframework.boot.loader.launch.";

  private static final Map<String, String> BUILD =
      Map.of(
          "com/shop/App.class", "code",
          "templates/page.html", "template",
          "com/shop/Mapper.xml", "query",
          "i18n/application-form.properties", "text",
          "META-INF/orm.xml", "mapping",
          "module:com/shop/Rule.class", "rule",
          "module:rates.csv", "rates");

  @TempDir Path folder;
  private int instances;

  public static final class Main {
    public static void main(String[] arguments) {
      System.out.println(versionUnder(Thread.currentThread().getContextClassLoader()));
    }

    static String versionUnder(ClassLoader loader) {
      return BuildVersion.of(loader, Set.of("com.shop"), Set.of("peers.txt"));
    }
  }

  enum Layout {
    FAT_JAR,
    EXECUTABLE_WAR,
    /** As {@code -Djarmode=tools extract} leaves it. */
    EXTRACTED,
    /** As layered images and buildpacks have it. */
    UNPACKED,
    JIB,
    WAR,
    UNPACKED_WAR
  }

  @ParameterizedTest
  @EnumSource
  void eachFileOfTheBuildCountsAndNoneOfTheInstances(Layout layout) throws Exception {
    String version = versionOf(layout, BUILD);

    assertThat(version).matches("build-[0-9a-f]{12}");
    assertThat(versionOf(layout, BUILD)).as("another instance").isEqualTo(version);
    for (String file : BUILD.keySet()) {
      Map<String, String> changed = new LinkedHashMap<>(BUILD);
      changed.put(file, "changed");
      assertThat(versionOf(layout, changed)).as(file).isNotEqualTo(version);
    }
  }

  @Test
  void soDoesWhatAnUnpackedWarHasBesideItsClasses() throws Exception {
    assertThat(versionOf(Layout.UNPACKED_WAR, Map.of("../mail.ftl", "old")))
        .isNotEqualTo(versionOf(Layout.UNPACKED_WAR, Map.of("../mail.ftl", "new")));
  }

  @Test
  void twoFilesThatSwapTheirContentsAreAnotherBuild() throws Exception {
    Map<String, String> one = Map.of("en/mail.txt", "hello", "de/mail.txt", "hallo");
    Map<String, String> other = Map.of("en/mail.txt", "hallo", "de/mail.txt", "hello");

    assertThat(versionOf(Layout.JIB, one)).isNotEqualTo(versionOf(Layout.JIB, other));
  }

  @Test
  void aBuildThatCannotBeReadIsNotGuessedAt() {
    ClassLoader opaque =
        new ClassLoader(null) {
          @Override
          public Enumeration<URL> getResources(String name) throws IOException {
            return Collections.enumeration(List.of(new URL("jrt:/shop/" + name)));
          }
        };

    assertThatThrownBy(() -> Main.versionUnder(opaque))
        .hasMessageContaining("Set herdless.version");
  }

  /** Lays a build out in a folder of its own, with one instance's settings and output. */
  private String versionOf(Layout layout, Map<String, String> build) throws Exception {
    Path root = Files.createDirectory(folder.resolve("instance " + ++instances));
    Map<String, byte[]> classes = new LinkedHashMap<>();
    Map<String, byte[]> inModule = new LinkedHashMap<>();
    build.keySet().stream()
        .sorted()
        .forEach(
            name ->
                (name.startsWith("module:") ? inModule : classes)
                    .put(name.replace("module:", ""), build.get(name).getBytes(UTF_8)));
    for (Class<?> type : List.of(Main.class, BuildVersion.class, StartRefused.class)) {
      addClass(classes, type.getName());
    }
    addClass(classes, BuildVersion.class.getName() + "$1");
    Map<String, byte[]> jars =
        Map.of(
            "module.jar", zip(inModule), "core.jar", Files.readAllBytes(jarOf(StringUtils.class)));
    Map<String, byte[]> own = new LinkedHashMap<>();
    for (String name :
        List.of(
            "application.properties",
            "config/application-prod.yml",
            "herdless.properties",
            "peers.txt",
            "node.p12",
            "logs/shop.log",
            "..data/token")) {
      own.put(name, ("instance " + instances).getBytes(UTF_8));
    }
    write(root, own);

    switch (layout) {
      case FAT_JAR, EXECUTABLE_WAR -> {
        Files.write(
            root.resolve("shop.jar"), zip(archive(layout == Layout.FAT_JAR, classes, jars)));
        return run(root, "-jar", "shop.jar");
      }
      case EXTRACTED -> {
        classes.put(
            JarFile.MANIFEST_NAME, manifest(MAIN, "Class-Path: lib/module.jar lib/core.jar"));
        Files.write(root.resolve("shop.jar"), zip(classes));
        write(root.resolve("lib"), jars);
        return run(root, "-jar", "shop.jar");
      }
      case UNPACKED -> {
        write(root, archive(true, classes, jars));
        write(root.resolve("BOOT-INF/classes"), own);
        Files.writeString(root.resolve("upload.bin"), "instance " + instances);
        return run(root, "-cp", ".", LAUNCHER + "JarLauncher");
      }
      case JIB -> {
        for (Map.Entry<String, byte[]> file : classes.entrySet()) {
          String layer = file.getKey().endsWith(".class") ? "classes" : "resources";
          write(root.resolve(layer), Map.of(file.getKey(), file.getValue()));
        }
        write(root.resolve("resources"), own);
        write(root.resolve("libs"), jars);
        return run(
            root,
            "-cp",
            String.join(File.pathSeparator, "resources", "classes", "libs/*", "config"),
            MAIN);
      }
      default -> {
        Path war = Files.write(root.resolve("shop.war"), zip(archive(false, classes, jars)));
        return inTomcat(war, layout == Layout.UNPACKED_WAR);
      }
    }
  }

  /** It has no connector, and so listens nowhere. */
  private static String inTomcat(Path war, boolean unpacks) throws Exception {
    Tomcat tomcat = new Tomcat();
    tomcat.setBaseDir(war.getParent().toString());
    Files.createDirectories(tomcat.getHost().getAppBaseFile().toPath());
    StandardContext context = (StandardContext) tomcat.addContext("/shop", war.toString());
    context.setUnpackWAR(false);
    if (unpacks) {
      Path unpacked = war.resolveSibling("shop");
      try (JarFile jar = new JarFile(war.toFile())) {
        write(unpacked, contentsOf(jar, ""));
      }
      context.setDocBase(unpacked.toString());
    }
    tomcat.start();
    try {
      return Main.versionUnder(context.getLoader().getClassLoader());
    } finally {
      tomcat.stop();
      tomcat.destroy();
    }
  }

  private static Map<String, byte[]> archive(
      boolean isJar, Map<String, byte[]> classes, Map<String, byte[]> jars) throws Exception {
    String inner = isJar ? "BOOT-INF/" : "WEB-INF/";
    Map<String, byte[]> all = new LinkedHashMap<>();
    all.put(
        JarFile.MANIFEST_NAME,
        manifest(LAUNCHER + (isJar ? "JarLauncher" : "WarLauncher"), "Start-Class: " + MAIN));
    try (JarFile loader = new JarFile(jarOf(JarLauncher.class).toFile())) {
      all.putAll(contentsOf(loader, "org/"));
      all.putAll(contentsOf(loader, "META-INF/services/"));
    }
    all.put(inner + "classes/", new byte[0]);
    // Boot's build plugins leave a jar's META-INF at its root.
    classes.forEach(
        (name, bytes) ->
            all.put(
                isJar && name.startsWith("META-INF/") ? name : inner + "classes/" + name, bytes));
    jars.keySet().stream().sorted().forEach(name -> all.put(inner + "lib/" + name, jars.get(name)));
    return all;
  }

  private static Map<String, byte[]> contentsOf(JarFile jar, String prefix) throws IOException {
    Map<String, byte[]> files = new LinkedHashMap<>();
    for (ZipEntry entry : Collections.list(jar.entries())) {
      if (entry.getName().startsWith(prefix) && !entry.isDirectory()) {
        files.put(entry.getName(), jar.getInputStream(entry).readAllBytes());
      }
    }
    return files;
  }

  private static String run(Path root, String... arguments) throws IOException {
    return Processes.run(
        Processes.shortLivedJava(new ArrayList<>(List.of(arguments))).directory(root.toFile()),
        Duration.ofMinutes(1));
  }

  private static byte[] manifest(String main, String more) {
    return ("Manifest-Version: 1.0\nMain-Class: " + main + "\n" + more + "\n").getBytes(UTF_8);
  }

  private static void addClass(Map<String, byte[]> classes, String name) throws IOException {
    String file = ClassUtils.convertClassNameToResourcePath(name) + ".class";
    try (var bytes = BuildVersionTest.class.getClassLoader().getResourceAsStream(file)) {
      classes.put(file, bytes.readAllBytes());
    }
  }

  private static Path jarOf(Class<?> type) throws Exception {
    return Path.of(type.getProtectionDomain().getCodeSource().getLocation().toURI());
  }

  private static void write(Path root, Map<String, byte[]> files) throws IOException {
    for (Map.Entry<String, byte[]> file : files.entrySet()) {
      if (!file.getKey().endsWith("/")) {
        Path path = root.resolve(file.getKey()).normalize();
        Files.createDirectories(path.getParent());
        Files.write(path, file.getValue());
      }
    }
  }

  /** Boot's launcher reads a jar within a jar only if that is stored as it is. */
  private static byte[] zip(Map<String, byte[]> files) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (ZipOutputStream zip = new ZipOutputStream(bytes)) {
      for (Map.Entry<String, byte[]> file : files.entrySet()) {
        CRC32 crc = new CRC32();
        crc.update(file.getValue());
        ZipEntry entry = new ZipEntry(file.getKey());
        entry.setMethod(ZipEntry.STORED);
        entry.setSize(file.getValue().length);
        entry.setCrc(crc.getValue());
        entry.setTime(0);
        zip.putNextEntry(entry);
        zip.write(file.getValue());
      }
    }
    return bytes.toByteArray();
  }
}
