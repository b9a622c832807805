package io.herdless.internal.cache;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;

class ShortcutsTest {
  private record Key(int number) {}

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
