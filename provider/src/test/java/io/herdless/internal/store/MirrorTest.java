package io.herdless.internal.store;

import static org.assertj.core.api.Assertions.assertThat;

import io.herdless.StoreType;
import java.util.stream.IntStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class MirrorTest {
  private static final int MAX_BYTES = 256 << 10;
  private static final int HOT_KEYS = 300;

  @ParameterizedTest
  @EnumSource
  void aScanOfOneOffKeysLeavesTheHotOnes(StoreType type) {
    try (Store<String, Blob> mirror = Stores.mirror(type, MAX_BYTES, Blob.LAYOUT)) {
      read(mirror, "hot", HOT_KEYS, 5);
      read(mirror, "once", 8_000, 1);

      assertThat(held(mirror, "hot")).isGreaterThan(HOT_KEYS * 9 / 10);
      assertThat(mirror.bytes()).isBetween(MAX_BYTES * 9L / 10, (long) MAX_BYTES);
    }
  }

  @ParameterizedTest
  @EnumSource
  void keysThatTurnHotEnterAFullMirror(StoreType type) {
    try (Store<String, Blob> mirror = Stores.mirror(type, MAX_BYTES, Blob.LAYOUT)) {
      read(mirror, "old", 3_000, 2);
      read(mirror, "hot", HOT_KEYS, 20);

      assertThat(held(mirror, "hot")).isGreaterThan(HOT_KEYS * 9 / 10);
    }
  }

  private static void read(Store<String, Blob> mirror, String prefix, int keys, int rounds) {
    for (int i = 0; i < keys * rounds; i++) {
      String key = prefix + i % keys;
      if (mirror.get(key) == null) {
        mirror.add(key, Blob.of(key, 110));
      }
    }
  }

  private static long held(Store<String, Blob> mirror, String prefix) {
    return IntStream.range(0, HOT_KEYS).filter(i -> mirror.peek(prefix + i) != null).count();
  }
}
