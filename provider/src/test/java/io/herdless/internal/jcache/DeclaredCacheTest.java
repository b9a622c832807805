package io.herdless.internal.jcache;

import static io.herdless.testing.TestFleet.statistics;
import static io.herdless.testing.TestFleet.total;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.herdless.launch.Ports;
import io.herdless.spi.HerdlessCachingProvider;
import io.herdless.testing.TestFleet;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import javax.cache.Cache;
import javax.cache.CacheException;
import javax.cache.CacheManager;
import javax.cache.configuration.Factory;
import javax.cache.configuration.MutableConfiguration;
import javax.cache.integration.CacheLoader;
import javax.cache.spi.CachingProvider;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Caches that no code creates. */
class DeclaredCacheTest {
  private static final String HERE = "io.herdless.internal.jcache.DeclaredCacheTest.";

  public static class Squares implements CacheLoader<Long, String> {
    @Override
    public String load(Long key) {
      return String.valueOf(key * key);
    }

    @Override
    public Map<Long, String> loadAll(Iterable<? extends Long> keys) {
      throw new UnsupportedOperationException();
    }
  }

  public record SquaresFactory() implements Factory<Squares> {
    @Override
    public Squares create() {
      return new Squares();
    }
  }

  public record TextFactory() implements Factory<String> {
    @Override
    public String create() {
      return "text";
    }
  }

  public abstract static class Abstract extends Squares {}

  public static final class NeedsArgument extends Squares {
    public NeedsArgument(String unused) {}
  }

  public static final class FailsToConstruct extends Squares {
    public FailsToConstruct() {
      throw new IllegalStateException("no database");
    }
  }

  public static final class FailsToInitialize extends Squares {
    static final int PORT = Integer.parseInt("no port");
  }

  @AutoClose private final CachingProvider provider = new HerdlessCachingProvider();
  @TempDir private Path folder;

  @Test
  void twoNodesServeACacheThatOnlyTheirFilesDeclare() throws IOException {
    List<String> urls = List.of(Ports.freeUrl(), Ports.freeUrl());
    List<Cache<Long, String>> caches = new ArrayList<>();
    for (String url : urls) {
      Path file = Files.createTempFile(folder, "node", ".properties");
      Files.writeString(
          file,
          """
          herdless.self=%s
          herdless.peers=%s
          herdless.peer-timeout=20s
          herdless.drain-timeout=0
          herdless.cache.shop.squares.loader=%sSquares
          herdless.cache.shop.squares.key-type=java.lang.Long
          herdless.cache.shop.squares.value-type=String
          herdless.cache.shop.squares.max-bytes=1MB
          herdless.cache.shop.squares.hot-fraction=0.25
          """
              .formatted(url, String.join(",", urls), HERE));
      caches.add(
          provider
              .getCacheManager(file.toUri(), null)
              .getCache("shop.squares", Long.class, String.class));
    }

    assertThat(caches).map(cache -> cache.get(12L)).containsExactly("144", "144");
    assertThat(total(caches, counts -> counts.loads())).isEqualTo(1);
    assertThat(statistics(caches.get(0)).store().maxBytes()).isEqualTo(768 << 10);
  }

  @Test
  void theLoaderMayBeAFactoryAndTheTypesMayBeLeftOut() {
    try (CacheManager manager = TestFleet.manager("cache.test.loader=" + HERE + "SquaresFactory")) {
      assertThat(manager.getCache("test", Object.class, Object.class).get(3L)).isEqualTo("9");
      assertThatThrownBy(() -> manager.createCache("test", new MutableConfiguration<>()))
          .isInstanceOf(CacheException.class)
          .hasMessageContaining("getCache");
    }
  }

  @ParameterizedTest
  @CsvSource({
    "long, java.lang.Long",
    "byte[], byte[]",
    "int[][], int[][]",
    "String[], java.lang.String[]",
    "java.util.Map.Entry, java.util.Map$Entry",
    "java.util.Map$Entry, java.util.Map$Entry"
  })
  void aTypeIsWrittenAsInJava(String written, Class<?> type) {
    try (CacheManager manager = TestFleet.manager("cache.test.value-type=" + written)) {
      assertThat((Object) manager.getCache("test", Object.class, type)).isNotNull();
    }
  }

  @ParameterizedTest
  @CsvSource({
    "loader, com.shop.Missing, cannot find",
    "key-type, UUID, full name",
    "value-type, com.shop.Missing[], cannot find",
    "loader, java.lang.String, neither a CacheLoader nor a Factory",
    "loader, " + HERE + "TextFactory, created java.lang.String",
    "loader, " + HERE + "Abstract, concrete class",
    "loader, " + HERE + "NeedsArgument, takes no arguments",
    "loader, " + HERE + "FailsToConstruct, no database",
    "loader, " + HERE + "FailsToInitialize, no port"
  })
  void aBadClassStopsStartUpAndNamesThePropertyAndTheFault(
      String property, String value, String fault) {
    assertThatThrownBy(() -> TestFleet.manager("cache.test." + property + "=" + value))
        .isInstanceOf(CacheException.class)
        .hasMessageContainingAll("herdless.cache.test." + property, "'" + value + "'", fault);
  }
}
