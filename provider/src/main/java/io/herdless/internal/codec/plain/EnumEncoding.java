package io.herdless.internal.codec.plain;

import io.herdless.internal.codec.Encoding;
import io.herdless.internal.codec.Source;
import io.herdless.internal.codec.Unconvertible;
import io.herdless.internal.codec.Wtf8;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The form of a declared enum: the constant's name. */
public final class EnumEncoding implements Encoding {
  private final Class<?> type;
  private final Map<String, Object> constants = new HashMap<>();

  public EnumEncoding(Class<?> type) {
    this.type = type;
    for (Object constant : type.getEnumConstants()) {
      constants.put(((Enum<?>) constant).name(), constant);
    }
  }

  @Override
  public String name() {
    return "enum:" + type.getName();
  }

  @Override
  public byte[] encode(Object object) {
    return Wtf8.encode(((Enum<?>) object).name());
  }

  @Override
  public Object decode(byte[] bytes) {
    return constant(new Source(bytes).text(bytes.length));
  }

  public Object constant(String name) {
    Object constant = constants.get(name);
    if (constant == null) {
      throw new Unconvertible(
          type.getName() + " has no constant '" + Unconvertible.printable(name) + "'");
    }
    return constant;
  }

  @Override
  public boolean isOwnId(Object key) {
    return true;
  }

  @Override
  public @Nullable Object ownId(byte[] bytes) {
    String name = Wtf8.decode(bytes);
    return name == null ? null : constants.get(name);
  }
}
