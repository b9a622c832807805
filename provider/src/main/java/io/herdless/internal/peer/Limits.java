package io.herdless.internal.peer;

/** What one node takes on, over all its caches. */
public record Limits(
    int maxConcurrentLoads, int maxQueuedLoads, int maxKeyBytes, int maxValueBytes) {
  /** Says why a key of this length is refused. */
  public String keyTooLong(long length) {
    return "the key has " + length + " bytes, and herdless.max-key-bytes is " + maxKeyBytes;
  }

  /** Says why a value of this length is refused. */
  public String valueTooLong(long length) {
    return "the value has " + length + " bytes, and herdless.max-value-bytes is " + maxValueBytes;
  }
}
