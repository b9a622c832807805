package io.herdless.internal.codec.plain;

import io.herdless.internal.codec.Encoding;

/** The form of a declared {@code byte[]}: itself. */
public final class BytesEncoding implements Encoding {
  @Override
  public String name() {
    return "bytes";
  }

  @Override
  public byte[] encode(Object object) {
    return ((byte[]) object).clone();
  }

  @Override
  public Object decode(byte[] bytes) {
    return bytes.clone();
  }
}
