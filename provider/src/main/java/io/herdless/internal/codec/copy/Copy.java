package io.herdless.internal.codec.copy;

import static java.util.Objects.requireNonNull;

import io.herdless.internal.codec.serial.Rehash;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The state of one copy while it is made. */
final class Copy {
  /** The objects that are referred to more than once. */
  final @Nullable Object[] shared;

  /** Present if a cycle may have a member hashed before it is whole. */
  final @Nullable Rehash rehash;

  /** In a trial, the sets and maps that cannot be filled again. */
  private final @Nullable List<Set<?>> fixed;

  Copy(int slots, @Nullable Rehash rehash, boolean trial) {
    this.shared = new Object[slots];
    this.rehash = rehash;
    this.fixed = trial ? new ArrayList<>() : null;
  }

  Object watched(Object object) {
    if (fixed != null && object instanceof Map<?, ?> map) {
      fixed.add(map.keySet());
    } else if (fixed != null && object instanceof Set<?> set) {
      fixed.add(set);
    }
    return object;
  }

  boolean findsEveryMember() {
    return requireNonNull(fixed).stream().allMatch(keys -> keys.stream().allMatch(keys::contains));
  }
}
