package io.herdless.internal.codec.format;

import io.herdless.Codec;
import io.herdless.internal.codec.Encoding;
import io.herdless.internal.codec.KeyFormat;
import io.herdless.internal.codec.Unconvertible;
import io.herdless.internal.codec.ValueFormat;
import io.herdless.internal.codec.plain.BytesEncoding;
import io.herdless.internal.codec.plain.EnumEncoding;
import io.herdless.internal.codec.plain.MessageEncoding;
import io.herdless.internal.codec.plain.ScalarEncoding;
import io.herdless.internal.codec.plain.UserEncoding;
import io.herdless.internal.codec.tagged.TaggedEncoding;
import io.herdless.internal.codec.types.AllowList;
import io.herdless.internal.codec.types.Classes;
import io.herdless.internal.codec.types.Shapes;
import java.lang.invoke.MethodType;
import org.jspecify.annotations.Nullable;

/** Chooses the formats of one cache's keys and values. */
public final class Formats {
  private final String cacheName;
  private final ClassLoader classLoader;
  private final AllowList allowList;
  private final Shapes shapes = new Shapes();

  public Formats(String cacheName, ClassLoader classLoader, AllowList allowList) {
    this.cacheName = cacheName;
    this.classLoader = classLoader;
    this.allowList = allowList;
  }

  /** Returns the format for keys of a declared type, which is the codec's if there is one. */
  public <K> KeyFormat<K> keys(Class<K> type, @Nullable Codec<K> codec) {
    return new EncodedKeys<>(conversion(boxed(type), codec, true), shapes);
  }

  /** Returns the format for values of a declared type, which is the codec's if there is one. */
  public <V> ValueFormat<V> values(Class<V> type, @Nullable Codec<V> codec, boolean storeByValue) {
    return values(type, codec, storeByValue, /* onHeap= */ true);
  }

  /** A store that is not on the heap keeps only bytes, so nothing is made ready to copy for it. */
  public <V> ValueFormat<V> values(
      Class<V> type, @Nullable Codec<V> codec, boolean storeByValue, boolean onHeap) {
    return new EncodedValues<>(conversion(boxed(type), codec, false), storeByValue, onHeap, shapes);
  }

  private <T> Conversion<T> conversion(Class<T> type, @Nullable Codec<T> codec, boolean keys) {
    String role = keys ? "key" : "value";
    try {
      Encoding encoding = codec != null ? new UserEncoding<>(type, codec) : builtIn(type, keys);
      return new Conversion<>(cacheName, role, type, encoding);
    } catch (RuntimeException | LinkageError e) {
      throw Unconvertible.explain(cacheName, "have the " + role + " type " + type.getTypeName(), e);
    }
  }

  private Encoding builtIn(Class<?> type, boolean keys) {
    Encoding scalar = ScalarEncoding.of(type);
    if (scalar != null) {
      return scalar;
    } else if (type == byte[].class) {
      return new BytesEncoding();
    } else if (type.isEnum()) {
      return new EnumEncoding(type);
    } else if (MessageEncoding.isMessage(type)) {
      return new MessageEncoding(type);
    }
    return new TaggedEncoding(new Classes(cacheName, classLoader, allowList, keys, type, shapes));
  }

  @SuppressWarnings("unchecked") // The type of long.class is Class<Long>.
  private static <T> Class<T> boxed(Class<T> type) {
    return (Class<T>) MethodType.methodType(type).wrap().returnType();
  }
}
