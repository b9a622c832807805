package io.herdless.internal.codec.types;

import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** The record classes that one cache has met. Not static, so it dies with the cache. */
public final class RecordShapes {
  private final Map<Class<?>, RecordShape> shapes = new ConcurrentHashMap<>();

  public RecordShape of(Class<?> type) {
    RecordShape shape = shapes.get(type);
    if (shape == null) {
      shape = new RecordShape(type);
      shapes.put(type, shape);
    }
    return shape;
  }
}
