package io.herdless.internal.codec;

import javax.cache.CacheException;
import org.jspecify.annotations.Nullable;

/** A key or value could not be encoded or decoded. */
public final class CodecException extends CacheException {
  private static final long serialVersionUID = 1;

  CodecException(String message) {
    super(message);
  }

  CodecException(String message, @Nullable Throwable cause) {
    super(message, cause);
  }
}
