package io.herdless.internal.codec;

import java.io.Serializable;

/**
 * A tagged node inside a Java serialization stream. This class's name and field are part of the
 * wire format.
 */
final class Embedded implements Serializable {
  private static final long serialVersionUID = 1;

  final byte[] node;

  Embedded(byte[] node) {
    this.node = node;
  }
}
