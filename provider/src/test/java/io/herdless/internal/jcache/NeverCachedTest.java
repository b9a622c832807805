package io.herdless.internal.jcache;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.herdless.HerdlessCache;
import io.herdless.testing.LogCapture;
import io.herdless.testing.TestFleet;
import java.io.InputStream;
import java.io.Serializable;
import java.lang.reflect.Field;
import java.nio.ByteBuffer;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.time.Clock;
import java.time.format.DateTimeFormatter;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.function.Supplier;
import java.util.stream.Stream;
import javax.cache.configuration.MutableConfiguration;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** What is said of a declared type at start-up agrees with what a get then does. */
class NeverCachedTest {
  @AutoClose private final NodeManager node = TestFleet.manager().unwrap(NodeManager.class);

  private final HerdlessCache<String, Object> cache =
      TestFleet.herdless(node.createCache("things", new MutableConfiguration<>()));

  record Download(String name, InputStream body) {}

  record Folder(List<Download> files) {}

  record Perhaps(@Nullable InputStream body, Optional<Path> file) {}

  record Handle(String name) implements AutoCloseable {
    @Override
    public void close() {}
  }

  record Constant(String value) implements Supplier<String> {
    @Override
    public String get() {
      return value;
    }
  }

  static final class Lazy {
    @Nullable Thread worker;
    final transient Path file = Path.of("a");
    final Lazy self = this;
  }

  static class Base {
    final DateTimeFormatter format = DateTimeFormatter.ISO_DATE;
  }

  @SuppressWarnings("serial")
  static final class Derived extends Base implements Serializable {}

  /** Each field is a declaration with an object for it. */
  static final class Refused {
    final InputStream stream = InputStream.nullInputStream();
    final Stream<String> names = Stream.of("a");
    final Path[] files = {Path.of("a")};
    final Map<String, ? extends DateTimeFormatter> formats =
        Map.of("a", DateTimeFormatter.ISO_DATE);
    final Folder folder = new Folder(List.of(new Download("a", stream)));
  }

  static final class Cached {
    final Object any = "a";
    final int number = 1;
    final Clock clock = Clock.systemUTC();
    final Charset charset = StandardCharsets.UTF_8;
    final ByteBuffer buffer = ByteBuffer.allocate(1);
    final OptionalInt optional = OptionalInt.of(1);
    final Iterable<String> iterable = List.of("a");
    final Supplier<String> supplier = new Constant("a");
    final Handle handle = new Handle("a");
    final Perhaps perhaps = new Perhaps(null, Optional.empty());
    final Lazy lazy = new Lazy();
    final Derived derived = new Derived();
  }

  static List<Field> refused() {
    return List.of(Refused.class.getDeclaredFields());
  }

  static Stream<Field> cached() {
    return Stream.of(Cached.class.getDeclaredFields());
  }

  private @Nullable String whyNever(Field field) {
    return node.whyNeverCached("things", field.getGenericType(), field.getDeclaringClass(), false);
  }

  @ParameterizedTest
  @MethodSource("refused")
  void whatIsReportedIsRefused(Field field) throws IllegalAccessException {
    Object value = field.get(new Refused());

    assertThat(whyNever(field)).containsAnyOf("is a live resource", "is not Serializable");
    assertThatThrownBy(() -> cache.get("key", key -> value)).hasMessageContaining("cannot encode");
  }

  @ParameterizedTest
  @MethodSource("cached")
  void whatCanBeCachedIsNotReported(Field field) throws IllegalAccessException {
    Object value = field.get(new Cached());

    assertThat(whyNever(field)).isNull();
    assertThat(cache.get("key", key -> value)).isNotNull();
  }

  @Test
  void aCachesOwnTypesAreReportedWhenItIsCreated() {
    try (LogCapture log = new LogCapture()) {
      node.createCache(
          "folders",
          new MutableConfiguration<String, Folder>().setTypes(String.class, Folder.class));

      assertThat(log.warnings())
          .singleElement()
          .asString()
          .contains(
              "Cache 'folders' will refuse its values",
              "java.io.InputStream, at Folder.files.body, is a live resource");
    }
  }
}
