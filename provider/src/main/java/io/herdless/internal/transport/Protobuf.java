package io.herdless.internal.transport;

/** The encoding of both protocols' bodies. */
public final class Protobuf {
  public static final String MEDIA_TYPE = "application/x-protobuf";

  private Protobuf() {}
}
