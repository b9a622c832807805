package io.herdless.internal.codec;

/** The bytes were written from another version of a class than the one that this node has. */
public final class OtherShape extends Unconvertible {
  private static final long serialVersionUID = 1;

  final String className;

  public OtherShape(String className, String reason) {
    super(reason);
    this.className = className;
  }

  public static OtherShape of(Class<?> type) {
    return new OtherShape(
        type.getName(), "class " + type.getName() + " has other fields on the node that wrote it");
  }
}
