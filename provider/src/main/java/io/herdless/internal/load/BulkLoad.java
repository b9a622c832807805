package io.herdless.internal.load;

import io.herdless.internal.codec.CodecException;
import io.herdless.internal.codec.KeyFormat;
import io.herdless.internal.load.LoaderCall.Item;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Calls {@code loadAll}, and matches what it returns to the keys as the cache matches keys. */
record BulkLoad<K, V>(Origin<K, V> origin, KeyFormat<K> keys) {
  /** Gives each item its value, if the loader has one. */
  void fill(List<Item<K, V>> items) {
    Map<Object, V> byId = new HashMap<>();
    // A map cannot hold two keys that are equal, although their bytes differ. They go in turn.
    for (List<Item<K, V>> left = items; !left.isEmpty(); ) {
      Map<K, Object> ids = new LinkedHashMap<>();
      List<Item<K, V>> later = new ArrayList<>(0);
      for (Item<K, V> item : left) {
        if (ids.putIfAbsent(item.key, item.target.id()) != null) {
          later.add(item);
        }
      }
      Map<K, V> loaded = origin.loadAll(new LinkedHashSet<>(ids.keySet()));
      if (loaded != null) {
        match(ids, loaded, byId);
      }
      left = later;
    }

    for (Item<K, V> item : items) {
      item.value = byId.get(item.target.id());
    }
  }

  private void match(Map<K, Object> ids, Map<K, V> loaded, Map<Object, V> byId) {
    Set<Object> missing = new HashSet<>();
    for (Map.Entry<K, Object> asked : ids.entrySet()) {
      V value = loaded.get(asked.getKey());
      if (value != null) {
        byId.put(asked.getValue(), value);
      } else {
        missing.add(asked.getValue());
      }
    }
    if (missing.isEmpty()) {
      return;
    }
    // The loader may have returned copies of keys that are equal only to themselves, as arrays are.
    loaded.forEach(
        (key, value) -> {
          try {
            Object id = key == null || value == null || ids.containsKey(key) ? null : keys.id(key);
            if (id != null && missing.contains(id)) {
              byId.put(id, value);
            }
          } catch (CodecException notAKey) {
            // Then it is none of those asked for.
          }
        });
  }
}
