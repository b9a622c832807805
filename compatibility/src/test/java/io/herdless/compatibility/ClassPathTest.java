package io.herdless.compatibility;

import static org.assertj.core.api.Assertions.assertThat;

import com.example.fleet.OwnUse;
import com.example.fleet.TwoNodes;
import com.example.uses.CaffeineUse;
import com.example.uses.MessageUse;
import com.example.uses.NettyUse;
import com.example.uses.OkHttpUse;
import com.example.uses.OkioUse;
import io.herdless.launch.Ports;
import io.herdless.launch.Processes;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Herdless in applications that have their own versions of the libraries that it uses. */
class ClassPathTest {
  private static final String HERDLESS = Build.CURRENT.coordinates();
  private static final Path SOURCES = Path.of("src/test/java/com/example").toAbsolutePath();
  private static final String SUCCESS = "Each key was loaded once, in ";

  enum Application {
    GRPC_WITH_PROTOBUF_3_21(
        "io.grpc:grpc-protobuf:1.54.2", "protobuf-java-3.21.", MessageUse.class),
    GRPC_WITH_PROTOBUF_3_25(
        "io.grpc:grpc-protobuf:1.68.1", "protobuf-java-3.25.", MessageUse.class),
    RETROFIT_WITH_OKHTTP_3(
        "com.squareup.retrofit2:retrofit:2.11.0", "okhttp-3.14.", OkHttpUse.class),
    RETROFIT_WITH_OKHTTP_4(
        "com.squareup.retrofit2:retrofit:3.0.0", "okhttp-4.12.", OkHttpUse.class),
    OKIO_2("com.squareup.okio:okio:2.10.0", "okio-2.10.", OkioUse.class),
    OKIO_3("com.squareup.okio:okio:3.6.0", "okio-jvm-3.6.", OkioUse.class),
    NETTY_ALL("io.netty:netty-all:4.1.118.Final", "netty-common-4.1.", NettyUse.class),
    GRPC_NETTY("io.grpc:grpc-netty:1.68.1", "netty-common-4.1.", NettyUse.class),
    AWS_SDK("software.amazon.awssdk:netty-nio-client:2.29.52", "netty-common-4.1.", NettyUse.class),
    CAFFEINE_2("com.github.ben-manes.caffeine:caffeine:2.9.3", "caffeine-2.9.", CaffeineUse.class);

    final String dependency;
    final String jar;
    final Class<? extends OwnUse> use;

    Application(String dependency, String jar, Class<? extends OwnUse> use) {
      this.dependency = dependency;
      this.jar = jar;
      this.use = use;
    }
  }

  private static Map<List<String>, List<Path>> classPaths;

  @BeforeAll
  static void resolve() {
    List<List<String>> projects = new ArrayList<>(List.of(List.of(HERDLESS)));
    for (Application application : Application.values()) {
      String own = application.dependency;
      projects.addAll(List.of(List.of(own), List.of(own, HERDLESS), List.of(HERDLESS, own)));
    }
    classPaths = Projects.resolve(Build.CURRENT, projects);
  }

  @ParameterizedTest
  @EnumSource
  void listedFirst(Application application) throws IOException {
    check(application, List.of(HERDLESS, application.dependency));
  }

  @ParameterizedTest
  @EnumSource
  void listedLast(Application application) throws IOException {
    check(application, List.of(application.dependency, HERDLESS));
  }

  @Test
  void aloneItBringsThreeJarsMore() throws IOException {
    List<Path> jars = classPaths.get(List.of(HERDLESS));

    assertThat(names(jars))
        .map(name -> name.replaceFirst("-[0-9].*", ""))
        .containsExactlyInAnyOrder("herdless", "herdless-proto", "cache-api", "protobuf-java");
    assertThat(run("-cp", Projects.withApplications(jars), TwoNodes.class.getName()))
        .contains(SUCCESS + "unnamed module");
  }

  @Test
  void onTheModulePathRequiringItIsEnough(@TempDir Path folder) throws IOException {
    String jars = Projects.join(classPaths.get(List.of(HERDLESS)));
    Path descriptor =
        Files.writeString(
            folder.resolve("module-info.java"),
            """
            module com.example.fleet {
              requires io.herdless;
              requires com.google.protobuf;
              requires java.management;

              opens com.example.fleet to io.herdless;
            }
            """);
    Path classes = folder.resolve("classes");
    Processes.run(
        Processes.of(
            List.of(
                Processes.jdkTool("javac"),
                "-p",
                jars,
                "-d",
                classes.toString(),
                descriptor.toString(),
                SOURCES + "/fleet/TwoNodes.java",
                SOURCES + "/fleet/OwnUse.java")),
        Projects.PATIENCE);

    assertThat(
            run(
                "-p",
                classes + File.pathSeparator + jars,
                "--module=com.example.fleet/" + TwoNodes.class.getName()))
        .contains(SUCCESS + "module io.herdless");
  }

  @Test
  void gradleBuildsAnApplicationWithIt(@TempDir Path folder) throws IOException {
    Application application = Application.RETROFIT_WITH_OKHTTP_3;
    Files.writeString(
        folder.resolve("build.gradle"),
        """
        apply plugin: 'java'
        compileJava.options.compilerArgs += ['--release', '17']
        repositories { mavenLocal() }
        dependencies { implementation '%s', '%s' }
        sourceSets.main.java { srcDir '%s'; include 'fleet/*', 'uses/OkHttpUse.java' }
        task jars(dependsOn: classes) { doLast { file('jars').text = sourceSets.main.runtimeClasspath.asPath } }
        """
            .formatted(HERDLESS, application.dependency, SOURCES));
    Processes.run(
        Processes.of(
                List.of(
                    "gradle",
                    "--offline",
                    "--no-daemon",
                    "--gradle-user-home",
                    folder.resolve("home").toString(),
                    "-Dmaven.repo.local=" + Build.CURRENT.repository(),
                    "jars"))
            .directory(folder.toFile()),
        Projects.PATIENCE);
    String jars = Files.readString(folder.resolve("jars"));

    assertThat(jars).contains(application.jar).doesNotContain("netty", "kotlin", "caffeine");
    assertThat(run(List.of("-cp", jars, TwoNodes.class.getName()), application.use.getName()))
        .contains(SUCCESS);
  }

  @Test
  void itsSourcesAndJavadocAreInstalledWithIt() throws IOException {
    assertThat(entries(".jar"))
        .contains("META-INF/LICENSE", "META-INF/NOTICE", "META-INF/licenses/xxHash.txt");
    assertThat(entries("-sources.jar"))
        .contains("META-INF/LICENSE", "META-INF/NOTICE", "io/herdless/HerdlessCache.java");
    assertThat(entries("-javadoc.jar"))
        .contains("io/herdless/HerdlessCache.html", "io/herdless/spi/HerdlessCachingProvider.html")
        .noneMatch(name -> name.contains("io/herdless/internal"));
    assertThat(Build.CURRENT.artifact("-cyclonedx.json")).content().contains("pkg:maven/io.netty/");
  }

  private static void check(Application application, List<String> dependencies) throws IOException {
    List<Path> jars = classPaths.get(dependencies);

    assertThat(names(jars))
        .as("the application keeps its versions")
        .containsAll(names(classPaths.get(List.of(application.dependency))))
        .anyMatch(name -> name.startsWith(application.jar));
    assertThat(
            run(
                List.of("-cp", Projects.withApplications(jars), TwoNodes.class.getName()),
                application.use.getName()))
        .contains(SUCCESS)
        .doesNotContain("WARNING");
  }

  private static String run(String... program) throws IOException {
    return run(List.of(program));
  }

  private static String run(List<String> program, String... uses) throws IOException {
    ProcessBuilder java = Processes.shortLivedJava(program);
    java.command().addAll(Ports.freeUrls(2));
    java.command().addAll(List.of(uses));
    return Processes.run(java, Duration.ofMinutes(2));
  }

  private static List<String> names(List<Path> jars) {
    return jars.stream().map(jar -> jar.getFileName().toString()).toList();
  }

  private static List<String> entries(String ending) throws IOException {
    try (ZipFile jar = new ZipFile(Build.CURRENT.artifact(ending).toFile())) {
      return jar.stream().map(ZipEntry::getName).toList();
    }
  }
}
