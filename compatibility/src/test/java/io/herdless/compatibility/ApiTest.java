package io.herdless.compatibility;

import static org.assertj.core.api.Assertions.assertThat;

import japicmp.cmp.JApiCmpArchive;
import japicmp.cmp.JarArchiveComparator;
import japicmp.cmp.JarArchiveComparatorOptions;
import japicmp.filter.JavadocLikePackageFilter;
import japicmp.model.AccessModifier;
import japicmp.model.JApiClass;
import japicmp.model.JApiCompatibility;
import japicmp.model.JApiCompatibilityChangeType;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** A program that was compiled against a release still links, and still compiles. */
class ApiTest {
  /** Their Javadoc says that later releases may add methods. */
  private static final Set<String> MAY_GROW =
      Set.of(
          "io.herdless.CacheStatistics",
          "io.herdless.HerdlessCache",
          "io.herdless.HerdlessCacheManager",
          "io.herdless.PeerStatistics",
          "io.herdless.StoreStatistics");

  @ParameterizedTest
  @MethodSource("io.herdless.compatibility.Build#releases")
  void japicmpFindsNoBreak(Build release) {
    JarArchiveComparatorOptions options = new JarArchiveComparatorOptions();
    options.setAccessModifier(AccessModifier.PROTECTED);
    options
        .getFilters()
        .getExcludes()
        .add(new JavadocLikePackageFilter("io.herdless.internal", false));
    options.setClassPathMode(JarArchiveComparatorOptions.ClassPathMode.TWO_SEPARATE_CLASSPATHS);
    options.setOldClassPath(classPath(release));
    options.setNewClassPath(classPath(Build.CURRENT));

    List<JApiClass> types =
        new JarArchiveComparator(options).compare(archive(release), archive(Build.CURRENT));

    assertThat(types).map(JApiClass::getFullyQualifiedName).containsAll(MAY_GROW);
    assertThat(types.stream().flatMap(ApiTest::breaks)).isEmpty();
  }

  private static Stream<String> breaks(JApiClass type) {
    String name = type.getFullyQualifiedName();
    return Stream.<List<? extends JApiCompatibility>>of(
            List.of(type, type.getSuperclass()),
            type.getInterfaces(),
            type.getConstructors(),
            type.getMethods(),
            type.getFields())
        .flatMap(List::stream)
        .flatMap(
            part ->
                part.getCompatibilityChanges().stream()
                    .filter(change -> !change.isBinaryCompatible() || !change.isSourceCompatible())
                    .filter(
                        change ->
                            change.getType()
                                    != JApiCompatibilityChangeType.METHOD_ADDED_TO_INTERFACE
                                || !MAY_GROW.contains(name))
                    .map(change -> name + ": " + change.getType() + " in " + part));
  }

  private static JApiCmpArchive archive(Build build) {
    return new JApiCmpArchive(build.artifact(".jar").toFile(), build.version());
  }

  private static List<String> classPath(Build build) {
    return build.nodeClassPath().stream().map(Path::toString).toList();
  }
}
