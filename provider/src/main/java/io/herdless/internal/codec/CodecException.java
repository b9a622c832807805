package io.herdless.internal.codec;

import javax.cache.CacheException;
import org.jspecify.annotations.Nullable;

/** A key or value could not be encoded or decoded. */
public final class CodecException extends CacheException {
  private static final long serialVersionUID = 1;

  private final @Nullable String changedClass;

  CodecException(String message, @Nullable Throwable cause, @Nullable String changedClass) {
    super(message, cause);
    this.changedClass = changedClass;
  }

  /** The class that has another shape on the node that wrote the bytes, if that is the fault. */
  public @Nullable String changedClass() {
    return changedClass;
  }
}
