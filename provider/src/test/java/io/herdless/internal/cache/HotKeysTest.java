package io.herdless.internal.cache;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Named.named;

import io.herdless.StoreType;
import io.herdless.internal.load.Work;
import io.herdless.internal.peer.Alone;
import io.herdless.internal.peer.Limits;
import io.herdless.internal.runtime.NodeLog;
import io.herdless.internal.runtime.NodeThreads;
import io.herdless.internal.stats.Activity;
import io.herdless.internal.stats.HotKeys;
import java.time.Duration;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class HotKeysTest {
  private final NodeLog log = new NodeLog();
  @AutoClose private final NodeThreads threads = new NodeThreads(getClass().getClassLoader(), log);

  static Stream<Named<Consumer<Group<String, String>>>> reads() {
    return Stream.of(
        named("get", group -> group.get("hot", true)),
        named("get with a function", group -> group.get("hot", key -> key)),
        named("getAll", group -> group.getAll(List.of("hot"), true)),
        named("getAsync", group -> group.getAsync("hot", true).join()),
        named(
            "getAsync with a function",
            group -> group.getAsync("hot", Work.of(key -> key, value -> true)).join()),
        named("getAllAsync", group -> group.getAllAsync(List.of("hot"), true).join()));
  }

  @ParameterizedTest
  @MethodSource("reads")
  void everyKindOfReadCounts(Consumer<Group<String, String>> read) {
    Groups node =
        new Groups(
            Alone.FLEET,
            new Limits(1, 1, 100, 100),
            new SharedBudget(0, Duration.ZERO),
            threads,
            log);
    node.showKeys();
    try (Group<String, String> group =
        node.open(TestSpecs.ofStrings(null, StoreType.HEAP, Duration.ofMinutes(1)))) {
      group.get("hot", key -> key);
      long before = group.activity().sampledGets();

      for (int i = 0; i < 50 * HotKeys.ONE_IN; i++) {
        read.accept(group);
      }

      assertThat(group.activity().sampledGets()).isGreaterThan(before);
      assertThat(group.activity().hotKeys()).extracting(Activity.Keyed::key).containsExactly("hot");
    }
  }
}
