package io.herdless.internal.cache;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;

class ShortcutsTest {
  private record Key(int number) {}

  private record Colliding(int number) {
    @Override
    public boolean equals(@Nullable Object other) {
      return other instanceof Colliding that && number == that.number;
    }

    @Override
    public int hashCode() {
      return 1;
    }
  }

  @Test
  void itWantsNoKeyThatItHasOrHasNoPlaceFor() {
    Shortcuts shortcuts = new Shortcuts();
    List<Record> keys =
        IntStream.range(0, 100_000)
            .<Record>mapToObj(i -> i < 20 ? new Colliding(i) : new Key(i))
            .toList();

    for (int pass = 0; pass < 2; pass++) {
      keys.stream().filter(shortcuts::wants).forEach(key -> shortcuts.add(key, key));
    }

    assertThat(keys).noneMatch(shortcuts::wants);
    assertThat(keys.stream().filter(key -> shortcuts.get(key) != null).count()).isEqualTo(1 << 16);
  }

  @Test
  void whatItHasSurvivesItsGrowthAndIsNeverWrong() {
    Shortcuts shortcuts = new Shortcuts();
    List<Key> keys = new Random(1).ints(10_000).distinct().mapToObj(Key::new).toList();

    keys.forEach(key -> shortcuts.add(key, key.number));

    List<Key> found = keys.stream().filter(key -> shortcuts.get(key) != null).toList();
    assertThat(found)
        .hasSizeGreaterThan(9_900)
        .allMatch(key -> shortcuts.get(key).equals(key.number));
    shortcuts.clear();
    assertThat(keys).allMatch(key -> shortcuts.get(key) == null);
  }
}
