package io.herdless.internal.cache;

import io.herdless.StoreType;
import io.herdless.internal.codec.format.Formats;
import io.herdless.internal.codec.types.AllowList;
import io.herdless.internal.load.Origin;
import java.time.Duration;
import java.util.List;

/** Groups for tests that do without a cache manager. */
final class TestSpecs {
  private TestSpecs() {}

  static GroupSpec<String, String> ofStrings(
      Origin<String, String> origin, StoreType store, Duration loadTimeout) {
    Formats formats =
        new Formats("test", TestSpecs.class.getClassLoader(), AllowList.strict(List.of()));
    return new GroupSpec<>(
        "test",
        "",
        formats.keys(String.class, null),
        formats.values(String.class, null, true),
        origin,
        store,
        1 << 20,
        false,
        0,
        loadTimeout,
        false,
        entry -> {},
        null);
  }
}
