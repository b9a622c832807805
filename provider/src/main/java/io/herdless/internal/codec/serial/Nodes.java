package io.herdless.internal.codec.serial;

import io.herdless.internal.codec.Budget;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** The tagged form, as Java serialization needs it for what it {@linkplain Embedded embeds}. */
public interface Nodes {
  /** Whether an object that is not Serializable can be embedded all the same. */
  boolean hasNodeFor(Object object);

  /** Whether each object of this class is immutable, and one node with no parts. */
  boolean isImmutableLeaf(Class<?> type);

  Forms forms();

  /** Where to note the objects that are written or read, if anywhere. */
  @Nullable Census census();

  /** Present while a value is written as a tree. */
  @Nullable Sharing sharing();

  /** Present while a value is written. */
  @Nullable Records records();

  /** Refuses a record of a value that its constructor would change. */
  default void checkRecord(Object object) {
    Records records = records();
    if (records != null && object instanceof Record) {
      records.check(object);
    }
  }

  byte[] write(Object object, boolean partOfKey, int depth) throws IOException;

  Object read(byte[] node, Budget budget, int depth) throws IOException;
}
