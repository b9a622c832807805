package com.example.store;

import jakarta.annotation.Priority;
import jakarta.enterprise.inject.Alternative;
import jakarta.enterprise.inject.Specializes;
import jakarta.enterprise.inject.se.SeContainer;
import jakarta.enterprise.inject.se.SeContainerInitializer;
import java.lang.annotation.Annotation;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Supplier;
import javax.cache.annotation.CacheKeyGenerator;
import javax.cache.annotation.CacheKeyInvocationContext;
import javax.cache.annotation.CacheResult;
import javax.cache.annotation.GeneratedCacheKey;

/** Classes that CDI's containers each describe in their own way, and a program that calls them. */
final class CdiShapes {
  private static String user;

  private CdiShapes() {}

  record Key(String user) implements GeneratedCacheKey {}

  public abstract static class Blind implements CacheKeyGenerator {
    @Override
    public GeneratedCacheKey generateCacheKey(
        CacheKeyInvocationContext<? extends Annotation> call) {
      return new Key(seen());
    }

    String seen() {
      return "anyone";
    }
  }

  public static class Subclassed extends Blind {}

  /** It is only another bean, and replaces nothing. */
  public static class Sighted extends Subclassed {
    @Override
    String seen() {
      return user;
    }
  }

  public static class Replaced extends Blind {}

  @Alternative
  @Priority(1)
  public static class Replacing extends Replaced {
    @Override
    String seen() {
      return user;
    }
  }

  public static class General extends Blind {}

  @Specializes
  public static class Special extends General {
    @Override
    String seen() {
      return user;
    }
  }

  public interface Finder<K> {
    @CacheResult
    String find(K key);

    @CacheResult
    default String byDefault() {
      return user;
    }
  }

  public abstract static class Dao<K> {
    @CacheResult
    public String overridden(K key) {
      return "public";
    }

    @CacheResult
    public String inherited(K key) {
      return user;
    }
  }

  public static class Accounts extends Dao<Long> implements Finder<Long> {
    @Override
    public String overridden(Long key) {
      return user;
    }

    @Override
    @CacheResult
    public String find(Long key) {
      return user;
    }

    @CacheResult(cacheKeyGenerator = Replaced.class)
    public String replaced() {
      return user;
    }

    @CacheResult(cacheKeyGenerator = Subclassed.class)
    public String subclassed() {
      return user;
    }

    @CacheResult(cacheKeyGenerator = General.class)
    public String specialized() {
      return user;
    }
  }

  @CacheResult
  public static class WithHelper {
    public String get() {
      return helper();
    }

    protected final String helper() {
      return user;
    }
  }

  public static void main(String[] args) {
    System.out.println(whatBobGetsAfterAnn(SeContainerInitializer.newInstance()));
  }

  static Map<String, String> whatBobGetsAfterAnn(SeContainerInitializer container) {
    try (SeContainer cdi =
        container
            .disableDiscovery()
            .addBeanClasses(CdiShapes.class.getDeclaredClasses())
            .initialize()) {
      Accounts accounts = cdi.select(Accounts.class).get();
      Dao<Long> dao = accounts;
      Finder<Long> finder = accounts;
      Map<String, Supplier<String>> calls =
          Map.of(
              "overridden", () -> dao.overridden(1L),
              "inherited", () -> dao.inherited(1L),
              "generic", () -> finder.find(1L),
              "default", finder::byDefault,
              "replaced", accounts::replaced,
              "specialized", accounts::specialized,
              "subclassed", accounts::subclassed,
              "helped", cdi.select(WithHelper.class).get()::get);
      Map<String, String> got = new TreeMap<>();
      for (String caller : List.of("ann", "bob")) {
        user = caller;
        calls.forEach((name, call) -> got.put(name, call.get()));
      }
      return got;
    }
  }
}
