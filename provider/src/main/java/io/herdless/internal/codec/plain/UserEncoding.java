package io.herdless.internal.codec.plain;

import io.herdless.Codec;
import io.herdless.internal.codec.Encoding;
import io.herdless.internal.codec.Unconvertible;
import java.lang.reflect.Proxy;
import java.util.Arrays;
import java.util.function.Supplier;
import java.util.stream.Collectors;

/** The form that a user's {@link Codec} gives. No array is shared with the codec. */
public final class UserEncoding<T> implements Encoding {
  private final Class<T> type;
  private final Codec<T> codec;
  private final boolean immutable;

  public UserEncoding(Class<T> type, Codec<T> codec) {
    this.type = type;
    this.codec = codec;
    this.immutable = codec.isImmutable();
  }

  /** Leaves out the parts of a generated class's name that depend on the run. */
  @Override
  public String name() {
    Class<?> codecClass = codec.getClass();
    String stable =
        Proxy.isProxyClass(codecClass)
            ? Arrays.stream(codecClass.getInterfaces())
                .map(Class::getName)
                .collect(Collectors.joining("+"))
            : codecClass.getName().replaceFirst("(/|\\$\\$(?!anon)|\\$ByteBuddy\\$).*", "");
    return "codec:" + stable + ":" + type.getName();
  }

  @Override
  public byte[] encode(Object object) {
    return call(() -> codec.encode(type.cast(object))).clone();
  }

  @Override
  public Object decode(byte[] bytes) {
    return call(() -> codec.decode(bytes.clone()));
  }

  @Override
  public boolean isImmutable() {
    return immutable;
  }

  private <R> R call(Supplier<R> conversion) {
    R result;
    try {
      result = conversion.get();
    } catch (OutOfMemoryError e) {
      throw e;
    } catch (Throwable e) {
      throw new Unconvertible(
          "codec " + codec.getClass().getName() + " threw " + Unconvertible.printable(e.toString()),
          e);
    }
    if (result == null) {
      throw new Unconvertible("codec " + codec.getClass().getName() + " returned null");
    }
    return result;
  }
}
