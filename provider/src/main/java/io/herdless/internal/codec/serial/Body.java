package io.herdless.internal.codec.serial;

import java.io.IOException;

/**
 * What follows the class of an object in a Java serialization stream, written and read directly.
 */
interface Body {
  void write(Object object, QuickWriter out) throws IOException;

  /** An object that exists before its parts is announced under its handle before they are read. */
  Object read(QuickReader in, int handle) throws IOException;

  /** Whether it can only be built from its parts, so that none of them may refer to it. */
  default boolean isBuilt() {
    return false;
  }
}
