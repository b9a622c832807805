package io.herdless.internal.jcache;

import io.herdless.HerdlessConfiguration;
import io.herdless.internal.codec.types.AllowList;
import io.herdless.internal.codec.types.Classes;
import io.herdless.internal.codec.types.OwnPackages;
import io.herdless.internal.codec.types.Shapes;
import io.herdless.internal.settings.CacheSettings;
import java.lang.reflect.Type;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;
import javax.cache.CacheException;
import javax.cache.configuration.Configuration;
import org.jspecify.annotations.Nullable;

/** What a cache's configuration tells of the application that made it. */
public final class Application {
  private Application() {}

  /**
   * The class loader to find the application's classes with. The provider's default one is
   * Herdless's own, which under a container or a restarting tool is a parent that cannot see them.
   *
   * @param hints classes that may be the application's
   */
  public static ClassLoader classLoader(ClassLoader managers, List<Class<?>> hints) {
    ClassLoader found = managers;
    if (managers.equals(Application.class.getClassLoader())) {
      List<@Nullable ClassLoader> candidates = new ArrayList<>();
      hints.forEach(type -> candidates.add(type.getClassLoader()));
      candidates.add(Thread.currentThread().getContextClassLoader());
      for (ClassLoader candidate : candidates) {
        if (candidate != null
            && Stream.iterate(candidate, Objects::nonNull, ClassLoader::getParent)
                .anyMatch(found::equals)) {
          found = candidate;
        }
      }
    }
    return found;
  }

  static AllowList allowList(
      String cache,
      CacheSettings settings,
      Configuration<?, ?> configuration,
      @Nullable Class<?> loader,
      MethodTypes methods) {
    if (settings.strictClasses()) {
      return AllowList.strict(settings.allowedClasses());
    }
    for (String name : settings.applicationPackages()) {
      if (OwnPackages.isShared(name)) {
        throw new CacheException(
            "The application-packages of cache '"
                + cache
                + "' have '"
                + name
                + "', under which many libraries live too; name the application's own package below it");
      }
    }
    OwnPackages own = loader == null ? OwnPackages.NONE : OwnPackages.NONE.withOwnerOf(loader);
    if (own.roots().isEmpty()
        && settings.applicationPackages().isEmpty()
        && !methods.names(cache)) {
      own = ownerOfCaller();
    }
    own =
        own.with(settings.applicationPackages())
            .with(methods.packages())
            .withDeclared(configuration.getKeyType())
            .withDeclared(configuration.getValueType());
    List<Class<?>> configured = List.of(configuration.getKeyType(), configuration.getValueType());
    return new AllowList(
        settings.allowedClasses(),
        own,
        true,
        () -> {
          Set<Class<?>> declared = methods.of(cache);
          declared.addAll(configured);
          return declared;
        });
  }

  /** Why a cache would refuse every key, or every value, of a declared type; or null. */
  static @Nullable String whyNever(
      String cache,
      CacheSettings settings,
      HerdlessConfiguration<?, ?> configuration,
      Type declaration,
      Class<?> context,
      boolean isKey) {
    if ((isKey ? configuration.getKeyCodecFactory() : configuration.getValueCodecFactory())
        .isPresent()) {
      return null;
    }
    AllowList allowed =
        new AllowList(settings.allowedClasses(), OwnPackages.NONE, !settings.strictClasses());
    Class<?> configured = isKey ? configuration.getKeyType() : configuration.getValueType();
    ClassLoader loader =
        Objects.requireNonNullElse(context.getClassLoader(), Application.class.getClassLoader());
    return new Classes(cache, loader, allowed, isKey, configured, new Shapes())
        .whyNever(declaration, context);
  }

  /**
   * With no loader of the application's to go by, the code that is creating the cache is its own.
   */
  private static OwnPackages ownerOfCaller() {
    return StackWalker.getInstance(StackWalker.Option.RETAIN_CLASS_REFERENCE)
        .walk(
            frames ->
                frames
                    .map(frame -> OwnPackages.NONE.withOwnerOf(frame.getDeclaringClass()))
                    .filter(own -> !own.roots().isEmpty())
                    .findFirst())
        .orElse(OwnPackages.NONE);
  }
}
