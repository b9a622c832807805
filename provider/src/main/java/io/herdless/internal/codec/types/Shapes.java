package io.herdless.internal.codec.types;

import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;

/** The classes that one cache has met. Not static, so it dies with the cache. */
public final class Shapes {
  private final Map<Class<?>, RecordShape> records = new ConcurrentHashMap<>();
  private final Map<Class<?>, ClassShape> classes = new ConcurrentHashMap<>();

  /** The plain objects that were decoded as constants. They hash by identity. */
  private final Set<Object> markers = ConcurrentHashMap.newKeySet();

  public RecordShape ofRecord(Class<?> type) {
    return remember(records, type, RecordShape::new);
  }

  public ClassShape ofClass(Class<?> type) {
    return remember(classes, type, ClassShape::new);
  }

  /** Refuses an object whose fields would not mean the same in a copy. */
  public void check(Object object) {
    if (hasShape(object)) {
      ofClass(object.getClass()).check(object, this);
    }
  }

  /** The constant that has this name here. */
  public Object constant(Constants.Name name) {
    Object constant = ofClass(name.type()).constants().find(name);
    if (constant.getClass() == Object.class) {
      markers.add(constant);
    }
    return constant;
  }

  public boolean isMarker(Object object) {
    return object.getClass() == Object.class && markers.contains(object);
  }

  public static boolean hasShape(Object object) {
    Class<?> type = object.getClass();
    return !JdkTypes.isJdk(type) && !type.isArray() && !(object instanceof Enum);
  }

  /** Reflection can run a static initialiser, so it stays outside the map's locks. */
  static <T> T remember(Map<Class<?>, T> map, Class<?> type, Function<Class<?>, T> make) {
    T value = map.get(type);
    if (value == null) {
      value = make.apply(type);
      map.put(type, value);
    }
    return value;
  }
}
