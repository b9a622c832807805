package io.herdless.internal.codec.types;

import java.util.Collection;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * The packages of the application's own classes. They follow from a cache's configuration alone, so
 * every node that runs the same code has the same ones.
 *
 * @param roots each ends with a dot and stands for all below it; the empty one is the unnamed
 *     package alone
 */
public record OwnPackages(Set<String> roots) {
  public static final OwnPackages NONE = new OwnPackages(Set.of());

  /** Names under which many unrelated parties publish. An owner's name comes after one. */
  private static final Pattern SHARED =
      Pattern.compile(
          "((com|io|org|net)\\.(github|gitlab|bitbucket|sf|sourceforge)|com\\.(google|amazon|amazonaws|microsoft|azure|ibm|oracle|alibaba|netflix)"
              + "|org\\.(apache|eclipse|jboss|springframework|codehaus|jetbrains)|software\\.amazon|[a-z]{2}\\.(co|com|org|net|ac|gov|edu|ne|or|go))\\.");

  private static final Pattern DOMAIN =
      Pattern.compile(
          "([a-z]{2}|com|org|net|edu|gov|mil|int|dev|app|info|biz|tech|xyz|cloud|software)\\.");

  /** A class of these may be declared, or be a loader, and is still no sign of an application. */
  private static final Pattern LIBRARIES =
      Pattern.compile(
          "(java|javax|jakarta|jdk|sun|com\\.sun|kotlinx?|scala|groovy|clojure|reactor|tools\\.jackson|com\\.fasterxml"
              + "|org\\.(hibernate|junit|codehaus|jetbrains|springframework(?!\\.samples)|apache\\.(commons|logging|tomcat|catalina))"
              + "|com\\.google\\.(common|protobuf|gson|inject)|com\\.github\\.benmanes|io\\.(netty|grpc|micrometer|herdless\\.(spring|cdi|guice)))\\.");

  /** Adds these packages, and all below them. */
  public OwnPackages with(Collection<String> packages) {
    return plus(packages.stream().map(name -> name.isEmpty() ? "" : name + "."));
  }

  /**
   * Adds all that belongs to the owner of a class that is the application's code: {@code com.shop}.
   */
  public OwnPackages withOwnerOf(Class<?> code) {
    return plus(rootOf(code).stream());
  }

  /**
   * A declared type may be a library's, so under a shared name it says nothing of its neighbours.
   */
  public OwnPackages withDeclared(Class<?> type) {
    if (type.isArray()) {
      return withDeclared(type.getComponentType());
    }
    return SHARED.matcher(type.getName()).lookingAt() ? this : withOwnerOf(type);
  }

  /**
   * Whether the name is too wide to be one application's, as {@code org} or {@code com.google} is.
   */
  public static boolean isShared(String packageName) {
    return SHARED.matcher(packageName + ".").matches()
        || DOMAIN.matcher(packageName + ".").matches();
  }

  public boolean contains(Class<?> type) {
    if (JdkTypes.isJdk(type) || isHerdless(type)) {
      return false;
    }
    for (String root : roots) {
      if (root.isEmpty() ? type.getPackageName().isEmpty() : type.getName().startsWith(root)) {
        return true;
      }
    }
    return false;
  }

  private OwnPackages plus(Stream<String> more) {
    return new OwnPackages(
        Stream.concat(roots.stream(), more).collect(Collectors.toUnmodifiableSet()));
  }

  private static Optional<String> rootOf(Class<?> type) {
    if (JdkTypes.isJdk(type) || isHerdless(type)) {
      return Optional.empty();
    }
    return type.getPackageName().isEmpty()
        ? Optional.of("")
        : ownerOf(type.getPackageName()).map(owner -> owner + ".");
  }

  /** The package that names the owner of a package, unless that is a library or no one. */
  public static Optional<String> ownerOf(String packageName) {
    String name = packageName + ".";
    Matcher shared = SHARED.matcher(name);
    Matcher domain = DOMAIN.matcher(name);
    int end =
        name.indexOf(
            '.', shared.lookingAt() ? shared.end() : domain.lookingAt() ? domain.end() : 0);
    return end <= 0 || LIBRARIES.matcher(name).lookingAt()
        ? Optional.empty()
        : Optional.of(name.substring(0, end));
  }

  private static boolean isHerdless(Class<?> type) {
    return type.getName().startsWith("io.herdless.")
        && Objects.equals(
            type.getProtectionDomain().getCodeSource(),
            OwnPackages.class.getProtectionDomain().getCodeSource());
  }
}
