package io.herdless.internal.group;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.herdless.StoreType;
import io.herdless.internal.codec.Formats;
import io.herdless.internal.runtime.NodeLog;
import io.herdless.internal.runtime.NodeThreads;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Collectors;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class OwnerTest {
  private static final byte[] KEY = "key".getBytes(UTF_8);

  private final ClassLoader classLoader = getClass().getClassLoader();
  private final NodeLog log = new NodeLog();
  private final AtomicInteger loads = new AtomicInteger();
  @AutoClose private final NodeThreads threads = new NodeThreads(classLoader, log);

  @ParameterizedTest
  @EnumSource(names = {"LOAD", "LOAD_ALL"})
  void aFlightThatEndsBetweenAMissAndItsJoinIsNotRepeated(Mode mode) throws InterruptedException {
    try (Group<String, String> group = open()) {
      assertThat(group.owner().serve(KEY)).isNull();
      group.get("key", true);

      Question late = group.owner().load(List.of(KEY), mode).get(0);

      assertThat(late.await(System.nanoTime())).isInstanceOf(Outcome.Found.class);
      assertThat(loads).hasValue(1);
    }
  }

  private Group<String, String> open() {
    GroupSpec.Origin<String, String> origin =
        new GroupSpec.Origin<>() {
          @Override
          public String load(String key) {
            return "load " + loads.incrementAndGet();
          }

          @Override
          public Map<String, String> loadAll(Set<String> keys) {
            return keys.stream().collect(Collectors.toMap(key -> key, this::load));
          }
        };
    Formats formats = new Formats("test", classLoader, List.of());
    return new Groups(Alone.FLEET, new Limits(1, 1, 100, 100), threads, log)
        .open(
            new GroupSpec<>(
                "test",
                "",
                formats.keys(String.class, null),
                formats.values(String.class, null, true),
                origin,
                StoreType.HEAP,
                1 << 20,
                0,
                Duration.ofMinutes(1),
                false,
                entry -> {},
                null));
  }
}
