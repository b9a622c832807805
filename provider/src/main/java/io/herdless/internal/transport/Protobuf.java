package io.herdless.internal.transport;

/**
 * The encoding of both protocols' bodies. Herdless reads and writes its few messages itself, since
 * generated code runs only on some versions of protobuf-java, and the application picks the
 * version.
 */
public final class Protobuf {
  public static final String MEDIA_TYPE = "application/x-protobuf";

  // A field's tag is its number, shifted left by three bits, and one of these.
  public static final int VARINT = 0;
  public static final int FIXED64 = 1;
  public static final int BYTES = 2;
  public static final int FIXED32 = 5;

  public static final int MAX_VARINT_BYTES = 10;

  private Protobuf() {}
}
