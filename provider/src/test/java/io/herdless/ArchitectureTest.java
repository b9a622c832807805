package io.herdless;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ArchitectureTest {
  private static final String INTERNAL = "io.herdless.internal.";
  private static final JavaClasses MAIN =
      new ClassFileImporter().importPath(System.getProperty("unbundled.classes"));

  /** The internal packages that each may use. One that is not listed may use none. */
  private static final Map<String, List<String>> MAY_USE =
      Map.ofEntries(
          mayUse("node", "jcache cache peer cluster transport status discovery settings runtime"),
          mayUse("annotation", "method jcache load codec runtime"),
          mayUse("method", "jcache cache load codec"),
          mayUse("spi", "node jcache"),
          mayUse("jcache", "cache load stats codec settings runtime"),
          mayUse("cache", "load handover peer stats store codec runtime"),
          mayUse("handover", "load peer stats codec runtime"),
          mayUse("load", "peer stats codec runtime"),
          mayUse("peer", "codec"),
          mayUse("stats", "codec"),
          mayUse("cluster", "cache load peer ring settings runtime"),
          mayUse("transport", "cache peer stats cluster codec runtime"),
          mayUse("status", "cache peer stats cluster transport codec runtime"),
          mayUse("discovery", "settings"),
          mayUse("micrometer", "jcache stats"));

  @Test
  void packagesAreFreeOfCycles() {
    slices().matching("io.(**)").should().beFreeOfCycles().check(MAIN);
  }

  @Test
  void eachPackageUsesOnlyThoseBelowIt() {
    for (JavaClass type : MAIN) {
      String from =
          type.getPackageName().matches("io.herdless.(spi|micrometer)")
              ? type.getPackageName().substring("io.herdless.".length())
              : internalName(type);
      assertThat(
              type.getDirectDependenciesFromSelf().stream()
                  .map(dependency -> internalName(dependency.getTargetClass()))
                  .filter(to -> !to.isEmpty() && !to.equals(from)))
          .as("what %s uses", type.getName())
          .allMatch(MAY_USE.getOrDefault(from, List.of())::contains);
    }
  }

  @Test
  void textAloneIsOpenToEveryPackage() {
    classes()
        .that()
        .resideInAPackage("io.herdless.internal")
        .should()
        .haveNameMatching(".*\\.(Text|package-info)")
        .check(MAIN);
  }

  @Test
  void onlyTheTransportAndDnsKnowOfNetworkLibraries() {
    noClasses()
        .that()
        .resideOutsideOfPackage(INTERNAL + "transport..")
        .and()
        .haveNameNotMatching(".*\\.discovery\\.Dns.*")
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage("io.netty..", "okhttp3..", "okio..")
        .check(MAIN);
  }

  @ParameterizedTest
  @CsvSource({"client, server", "server, client", "v1, groupcache", "groupcache, v1"})
  void theTwinsOfTheTransportKnowNothingOfEachOther(String one, String other) {
    noClasses()
        .that()
        .resideInAPackage(INTERNAL + "transport." + one)
        .should()
        .dependOnClassesThat()
        .resideInAPackage(INTERNAL + "transport." + other)
        .check(MAIN);
  }

  @Test
  void onlyUsersMessagesNeedProtobuf() {
    noClasses()
        .that()
        .resideOutsideOfPackage(INTERNAL + "codec..")
        .should()
        .dependOnClassesThat()
        .resideInAPackage("com.google.protobuf..")
        .check(MAIN);
  }

  @Test
  void onlyTheBinderNeedsMicrometer() {
    noClasses()
        .that()
        .resideOutsideOfPackage("io.herdless.micrometer")
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage("io.micrometer..", "io.herdless.micrometer")
        .check(MAIN);
  }

  /** Whatever they took from elsewhere, the simulation could neither control nor repeat. */
  @Test
  void simulatedCodeHasNoClockOrChanceOfItsOwn() {
    noClasses()
        .that()
        .resideInAnyPackage(INTERNAL + "load", INTERNAL + "handover", INTERNAL + "cluster")
        .should()
        .callMethod(System.class, "nanoTime")
        .orShould()
        .dependOnClassesThat()
        .belongToAnyOf(ThreadLocalRandom.class, LockSupport.class, CountDownLatch.class)
        .check(MAIN);
  }

  private static Map.Entry<String, List<String>> mayUse(String user, String used) {
    return Map.entry(user, List.of(used.split(" ")));
  }

  private static String internalName(JavaClass type) {
    String name = type.getBaseComponentType().getPackageName();
    return name.startsWith(INTERNAL)
        ? name.substring(INTERNAL.length()).replaceFirst("\\..*", "")
        : "";
  }
}
