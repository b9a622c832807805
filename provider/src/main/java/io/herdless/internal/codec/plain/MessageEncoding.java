package io.herdless.internal.codec.plain;

import com.google.protobuf.CodedOutputStream;
import com.google.protobuf.MessageLite;
import com.google.protobuf.Parser;
import io.herdless.internal.codec.Encoding;
import io.herdless.internal.codec.Unconvertible;
import java.io.IOException;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;

/** The form of a generated protobuf message: its own, with map entries in order. */
public final class MessageEncoding implements Encoding {
  private final Class<?> type;
  private final Parser<? extends MessageLite> parser;

  public MessageEncoding(Class<?> type) {
    this.type = type;
    try {
      Method defaultInstance = type.getMethod("getDefaultInstance");
      defaultInstance.trySetAccessible();
      this.parser = ((MessageLite) defaultInstance.invoke(null)).getParserForType();
    } catch (ReflectiveOperationException e) {
      throw new Unconvertible(
          type.getName() + " is not a generated protobuf message; give the cache a Codec", e);
    }
  }

  public static boolean isMessage(Class<?> type) {
    return MessageLite.class.isAssignableFrom(type) && !Modifier.isAbstract(type.getModifiers());
  }

  @Override
  public String name() {
    return "protobuf:" + type.getName();
  }

  @Override
  public byte[] encode(Object object) throws IOException {
    MessageLite message = (MessageLite) object;
    byte[] bytes = new byte[message.getSerializedSize()];
    CodedOutputStream out = CodedOutputStream.newInstance(bytes);
    out.useDeterministicSerialization();
    message.writeTo(out);
    out.checkNoSpaceLeft();
    return bytes;
  }

  @Override
  public Object decode(byte[] bytes) throws IOException {
    return parser.parseFrom(bytes);
  }
}
