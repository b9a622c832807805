package io.herdless;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import io.herdless.testing.ChildJvm;
import java.io.IOException;
import java.io.InputStream;
import java.lang.module.ModuleDescriptor;
import java.net.URISyntaxException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.jar.JarEntry;
import java.util.jar.JarFile;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** The jar that users get. */
class JarTest {
  private static final String BUNDLED = "io/herdless/internal/bundled/";

  /** What is on the class path beside the jar, and so has its own metadata. */
  private static final Set<String> NOT_BUNDLED =
      Set.of("cache-api", "herdless-proto", "protobuf-java");

  @AutoClose
  private final JarFile jar =
      new JarFile(
          Path.of(Codec.class.getProtectionDomain().getCodeSource().getLocation().toURI())
              .toFile());

  JarTest() throws IOException, URISyntaxException {}

  @Test
  void nothingInItHasTheNameOfAnythingInAnApplication() {
    assertThat(names())
        .allMatch(
            name ->
                name.matches(
                    "io/herdless/.*|module-info.class|META-INF/(MANIFEST.MF|LICENSE|NOTICE|(licenses|maven|sbom)/.*|services/(javax.cache.spi.CachingProvider|jakarta.servlet.ServletContainerInitializer))"));
  }

  /** A property, logger, resource or class of the application's copy would have such a name. */
  @Test
  void noClassInItNamesAnUnbundledLibrary() throws IOException {
    // Each constant follows its length, whose first byte is zero.
    Pattern unbundled =
        Pattern.compile(
            "(?s)\\x01\\x00.[L/]?(io[./]netty|okhttp3|okio|kotlin|com[./]github[./]benmanes|com[./]dynatrace|org[./]slf4j|org[./]apache[./](logging|log4j))[./][\\w./]+");
    List<String> found = new ArrayList<>();
    for (String name : names().filter(name -> name.endsWith(".class")).toList()) {
      unbundled
          .matcher(new String(read(name), ISO_8859_1))
          .results()
          .forEach(match -> found.add(name + ": " + match.group().substring(3)));
    }
    assertThat(found).isEmpty();
    assertThat(names()).anyMatch(name -> name.startsWith(BUNDLED + "netty/"));
  }

  @Test
  void theApplicationsNettyPropertiesDoNotReachIt() throws IOException {
    assertThat(ChildJvm.run(LeakDetection.class, "-Dio.netty.leakDetection.level=paranoid"))
        .endsWith("PARANOID SIMPLE");
  }

  static final class LeakDetection {
    private LeakDetection() {}

    public static void main(String[] args) throws ReflectiveOperationException {
      for (String netty : List.of("io.netty.", BUNDLED.replace('/', '.') + "netty.")) {
        System.out.print(
            Class.forName(netty + "util.ResourceLeakDetector").getMethod("getLevel").invoke(null)
                + " ");
      }
    }
  }

  @Test
  void theBillOfMaterialsAndTheMavenMetadataNameEachBundledLibrary() throws IOException {
    List<JsonObject> bundled =
        JsonParser.parseString(new String(read("META-INF/sbom/herdless.cdx.json"), UTF_8))
            .getAsJsonObject()
            .getAsJsonArray("components")
            .asList()
            .stream()
            .map(component -> component.getAsJsonObject())
            .filter(component -> !NOT_BUNDLED.contains(component.get("name").getAsString()))
            .toList();

    assertThat(bundled.stream().map(component -> component.get("name").getAsString()))
        .contains("netty-handler", "okhttp-jvm", "okio-jvm", "kotlin-stdlib", "caffeine", "hash4j");
    for (JsonObject component : bundled) {
      String folder =
          "META-INF/maven/"
              + component.get("group").getAsString()
              + "/"
              + component.get("name").getAsString();
      assertThat(new String(read(folder + "/pom.properties"), UTF_8).lines())
          .contains("version=" + component.get("version").getAsString());
    }
  }

  @Test
  void theModuleExportsTheSupportedPackagesAlone() throws IOException {
    ModuleDescriptor module = ModuleDescriptor.read(ByteBuffer.wrap(read("module-info.class")));

    assertThat(module.name()).isEqualTo("io.herdless");
    assertThat(module.exports().stream().filter(export -> !export.isQualified()))
        .map(ModuleDescriptor.Exports::source)
        .containsExactlyInAnyOrder("io.herdless", "io.herdless.spi", "io.herdless.micrometer");
  }

  private Stream<String> names() {
    return jar.stream().filter(entry -> !entry.isDirectory()).map(JarEntry::getName);
  }

  private byte[] read(String name) throws IOException {
    assertThat(jar.getEntry(name)).as(name).isNotNull();
    try (InputStream in = jar.getInputStream(jar.getEntry(name))) {
      return in.readAllBytes();
    }
  }
}
