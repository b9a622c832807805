package io.herdless.internal.annotation;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.MalformedURLException;
import java.net.URI;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.FileVisitOption;
import java.nio.file.FileVisitResult;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.SimpleFileVisitor;
import java.nio.file.attribute.BasicFileAttributes;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Collection;
import java.util.Collections;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.List;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.jar.JarFile;
import java.util.jar.Manifest;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.zip.CRC32;
import java.util.zip.CheckedInputStream;
import java.util.zip.ZipException;
import org.jspecify.annotations.Nullable;

/**
 * A name for the application's build, which is the same wherever that build runs. Nothing can be
 * evicted, so a build that may compute other results must not take the last one's. A template or a
 * query does that as well as a class does, so every file that the application can load counts, by
 * its content and its name within its jar or folder.
 */
public final class BuildVersion {
  /** The file that holds what a URL names, however many jars deep that is. */
  private static final Pattern OUTERMOST_FILE =
      Pattern.compile("(?:(?:jar|war):)*(?:file|nested):(.*?)(?:/!.*|!/.*|\\*/.*)?");

  /**
   * The paths of what an instance keeps in a folder of its class path: its settings, its keys and
   * its output. A jar has none of these, since whatever is in it came from the build.
   */
  private static final Pattern INSTANCES_OWN =
      Pattern.compile(
          "(.*/)?\\..*"
              + "|(config/)?(application|bootstrap|herdless)(-[^/]*)?\\.(properties|ya?ml)"
              + "|(config/)?(logback|log4j2?)(-[^/]*)?\\.(xml|properties|ya?ml|json)"
              + "|logging\\.properties"
              + "|.*\\.(p12|pfx|jks|pem|crt|key|pid|lock|out|hprof|jfr|jsa|aot|(mv|trace)\\.db)"
              + "|.*\\.log(\\.[-.\\d]+)?(\\.gz)?");

  private static final List<String> UNPACKED_ARCHIVE = List.of("BOOT-INF", "WEB-INF");

  private final Set<String> settings;
  private final SortedSet<String> contents = new TreeSet<>();
  private final Set<Path> seen = new HashSet<>();

  private BuildVersion(Set<String> settings) {
    this.settings =
        settings.stream()
            .map(path -> path.replaceFirst(".*[/\\\\:]", ""))
            .collect(Collectors.toSet());
  }

  /**
   * Works it out.
   *
   * @param packages the application's own
   * @param settings the paths of other files that configure this instance
   */
  public static String of(
      @Nullable ClassLoader classLoader, Set<String> packages, Set<String> settings) {
    BuildVersion build = new BuildVersion(settings);
    try {
      for (String property : List.of("java.class.path", "jdk.module.path")) {
        for (String entry : System.getProperty(property, "").split(File.pathSeparator, -1)) {
          if (!entry.isEmpty()) {
            build.add(Path.of(entry));
          }
        }
      }
      // Under Boot's launcher or in a servlet container, the class path is only theirs.
      for (ClassLoader loader = classLoader; loader != null; loader = loader.getParent()) {
        for (URL url : loader instanceof URLClassLoader listed ? listed.getURLs() : new URL[0]) {
          build.add(fileOf(url.toString()));
        }
      }
      if (classLoader != null) {
        build.addRootsOf(packages, classLoader);
      }
      return "build-" + digest(build.contents).substring(0, 12);
    } catch (IOException | IllegalArgumentException e) {
      throw new StartRefused(
          "The build could not be read, so it cannot be told from the next: " + e.getMessage(),
          "Set herdless.version, and raise it whenever a cached method's results change.");
    }
  }

  /** A class loader that lists nothing still tells where it finds a package. */
  private void addRootsOf(Set<String> packages, ClassLoader classLoader) throws IOException {
    for (String name : packages.stream().filter(name -> !name.isEmpty()).toList()) {
      String folder = name.replace('.', '/');
      for (URL url : Collections.list(classLoader.getResources(folder))) {
        Path root = fileOf(url.toString().replaceFirst(Pattern.quote(folder) + "/?$", ""));
        if (root == null) {
          throw new IOException("its classes come from " + url);
        }
        add(root);
      }
    }
  }

  private static @Nullable Path fileOf(String url) {
    Matcher file = OUTERMOST_FILE.matcher(url);
    if (!file.matches()) {
      return null;
    }
    String path = file.group(1);
    try {
      return Path.of(URI.create("file:" + path));
    } catch (IllegalArgumentException notEncoded) {
      return new File(path).toPath();
    }
  }

  private void add(@Nullable Path entry) throws IOException {
    Path path = entry == null ? null : entry.toAbsolutePath().normalize();
    if (path == null || !seen.add(path)) {
      return;
    } else if (Files.isRegularFile(path)) {
      addJar(path);
    } else if (Files.isDirectory(path)) {
      addFolder(path);
      // A servlet application also reads its templates and bundles from beside its classes.
      if (path.endsWith("WEB-INF/classes")) {
        addFolder(requireNonNull(path.getParent()));
      }
    }
  }

  /**
   * An unpacked archive is often the working directory too. Its launcher lists the classes and jars
   * within it, and Boot leaves the application's META-INF at its root. The rest is not the build's.
   */
  private void addFolder(Path folder) throws IOException {
    if (UNPACKED_ARCHIVE.stream().map(folder::resolve).anyMatch(Files::isDirectory)
        && Files.isDirectory(folder.resolve("org/springframework/boot/loader"))) {
      addFolder(folder.resolve("META-INF"));
      return;
    }
    SortedSet<String> files = new TreeSet<>();
    Files.walkFileTree(
        folder,
        Set.of(FileVisitOption.FOLLOW_LINKS),
        Integer.MAX_VALUE,
        new SimpleFileVisitor<>() {
          @Override
          public FileVisitResult preVisitDirectory(Path inner, BasicFileAttributes attributes) {
            boolean isListed = inner.endsWith("WEB-INF/classes") || inner.endsWith("WEB-INF/lib");
            return !inner.equals(folder)
                    && (isListed || inner.getFileName().toString().startsWith("."))
                ? FileVisitResult.SKIP_SUBTREE
                : FileVisitResult.CONTINUE;
          }

          @Override
          public FileVisitResult visitFile(Path file, BasicFileAttributes attributes)
              throws IOException {
            String name = folder.relativize(file).toString().replace(File.separatorChar, '/');
            if (attributes.isRegularFile()
                && Files.isReadable(file)
                && !settings.contains(file.getFileName().toString())
                && !INSTANCES_OWN.matcher(name).matches()) {
              files.add(name + " " + crc(file));
            }
            return FileVisitResult.CONTINUE;
          }

          /** The application cannot load it either. */
          @Override
          public FileVisitResult visitFileFailed(Path file, IOException e) {
            return FileVisitResult.CONTINUE;
          }
        });
    addAll(files);
  }

  private void addJar(Path file) throws IOException {
    try (JarFile jar = new JarFile(file.toFile(), false)) {
      List<String> entries =
          jar.stream()
              .filter(entry -> !entry.isDirectory())
              .map(entry -> entry.getName() + " " + entry.getCrc())
              .sorted()
              .toList();
      // A jar with only a manifest is a launcher's list of paths on this machine.
      addAll(entries.size() == 1 && jar.getManifest() != null ? List.of() : entries);
      Manifest manifest = jar.getManifest();
      String linked = manifest == null ? null : manifest.getMainAttributes().getValue("Class-Path");
      for (String link : linked == null ? new String[0] : linked.strip().split(" +", -1)) {
        add(link.isEmpty() ? null : fileOf(new URL(file.toUri().toURL(), link).toString()));
      }
    } catch (ZipException | MalformedURLException notAJar) {
      // The JVM passes over it too.
    }
  }

  /** Their order is left out, since that of a wildcard differs between machines. */
  private void addAll(Collection<String> files) {
    if (!files.isEmpty()) {
      contents.add(digest(files));
    }
  }

  private static long crc(Path file) throws IOException {
    CRC32 crc = new CRC32();
    try (InputStream in = new CheckedInputStream(Files.newInputStream(file), crc)) {
      in.transferTo(OutputStream.nullOutputStream());
    }
    return crc.getValue();
  }

  private static String digest(Collection<String> lines) {
    try {
      return HexFormat.of()
          .formatHex(
              MessageDigest.getInstance("SHA-256")
                  .digest(String.join("\n", lines).getBytes(UTF_8)));
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException(e);
    }
  }
}
