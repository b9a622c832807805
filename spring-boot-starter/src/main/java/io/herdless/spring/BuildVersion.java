package io.herdless.spring;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import java.io.File;
import java.io.IOException;
import java.net.URI;
import java.net.URISyntaxException;
import java.net.URL;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Collections;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.jar.JarFile;
import java.util.jar.Manifest;
import java.util.stream.Stream;
import java.util.zip.CRC32;
import java.util.zip.ZipException;
import org.jspecify.annotations.Nullable;

/**
 * A name for the application's code, which is the same wherever one build runs. Nothing can be
 * evicted, so a build that may compute other results must not take the last one's.
 */
final class BuildVersion {
  private final SortedSet<String> contents = new TreeSet<>();
  private final Set<Path> seen = new HashSet<>();

  private BuildVersion() {}

  static String of(@Nullable ClassLoader classLoader, Set<String> packages) {
    BuildVersion build = new BuildVersion();
    try {
      for (String entry : System.getProperty("java.class.path").split(File.pathSeparator, -1)) {
        if (!entry.isEmpty()) {
          build.add(Path.of(entry));
        }
      }
      // In a servlet container the class path is the container's.
      for (String name : classLoader == null ? Set.<String>of() : packages) {
        for (URL url :
            Collections.list(requireNonNull(classLoader).getResources(name.replace('.', '/')))) {
          if (url.getProtocol().equals("file")) {
            build.add(Path.of(url.toURI()));
          }
        }
      }
      byte[] digest =
          MessageDigest.getInstance("SHA-256")
              .digest(String.join("\n", build.contents).getBytes(UTF_8));
      return "build-" + HexFormat.of().formatHex(digest, 0, 6);
    } catch (IOException | URISyntaxException | NoSuchAlgorithmException e) {
      throw new IllegalStateException(
          "The build could not be read to name it; set herdless.version", e);
    }
  }

  private void add(Path entry) throws IOException {
    Path path = entry.toAbsolutePath().normalize();
    if (seen.stream().anyMatch(path::startsWith) || !seen.add(path)) {
      return;
    }
    if (Files.isDirectory(path)) {
      addClassesIn(path);
    } else if (Files.isRegularFile(path)) {
      addJar(path);
    }
  }

  /** A folder's other files may be one instance's settings. */
  private void addClassesIn(Path folder) throws IOException {
    try (Stream<Path> files = Files.walk(folder)) {
      for (Path file : files.filter(file -> file.toString().endsWith(".class")).toList()) {
        CRC32 crc = new CRC32();
        crc.update(Files.readAllBytes(file));
        contents.add(file.getFileName() + " " + crc.getValue());
      }
    }
  }

  private void addJar(Path file) throws IOException {
    try (JarFile jar = new JarFile(file.toFile(), false)) {
      contents.add(
          Long.toString(
              jar.stream()
                  .filter(
                      entry ->
                          entry.getName().endsWith(".class") || entry.getName().endsWith(".jar"))
                  .mapToLong(entry -> entry.getCrc() * (entry.getName().hashCode() | 1))
                  .sum()));
      Manifest manifest = jar.getManifest();
      String linked = manifest == null ? null : manifest.getMainAttributes().getValue("Class-Path");
      for (String link : linked == null ? new String[0] : linked.strip().split(" +", -1)) {
        URI uri = file.toUri().resolve(link);
        if ("file".equals(uri.getScheme())) {
          add(Path.of(uri));
        }
      }
    } catch (ZipException | IllegalArgumentException notAJar) {
      // The JVM passes over it too.
    }
  }
}
