package io.herdless.internal.codec.serial;

import io.herdless.internal.codec.types.Classes;

/** Ends a quick write or read, which the JDK's streams then do from the start. */
final class Unusual extends RuntimeException {
  private static final long serialVersionUID = 1;

  private static final int MOST_DEPTH = 8;

  Unusual() {
    super(null, null, false, false);
  }

  /**
   * A key's bytes must be those that every release gives it. And a stream inside streams is done
   * again each time that one of them is, so only the outer ones are tried.
   */
  static boolean isWorthTrying(Classes.Scope scope, int depth) {
    return !scope.isKey() && depth <= MOST_DEPTH;
  }

  static void unless(boolean usual) {
    if (!usual) {
      throw new Unusual();
    }
  }
}
