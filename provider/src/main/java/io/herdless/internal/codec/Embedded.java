package io.herdless.internal.codec;

import java.io.Serializable;

/**
 * A tagged node inside a Java serialization stream. This class's name and field are part of the
 * wire format.
 */
public final class Embedded implements Serializable {
  private static final long serialVersionUID = 1;

  public final byte[] node;

  public Embedded(byte[] node) {
    this.node = node;
  }
}
