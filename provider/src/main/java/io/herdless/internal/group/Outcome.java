package io.herdless.internal.group;

import io.herdless.internal.Text;
import io.herdless.internal.codec.Held;
import org.jspecify.annotations.Nullable;

/** What a node answers for one key. Only {@link Unserved} moves the key on to another node. */
public sealed interface Outcome {
  /** Longer text is cut, so that any outcome fits one frame. */
  int MAX_TEXT_LENGTH = 4096;

  /**
   * The key's value, or {@link Held#ABSENT} if the loader has none.
   *
   * @param loaded whether the answer waited for a load
   * @param fleeting whether it is only for those who waited, and no node may keep it
   */
  record Found(Held value, boolean loaded, boolean fleeting) implements Outcome {
    public Found(Held value, boolean loaded) {
      this(value, loaded, false);
    }
  }

  /**
   * The load failed.
   *
   * @param errorClass what the loader threw, or empty if Herdless itself refused or gave up
   * @param cause known only on the node that ran the load
   */
  record Failed(String errorClass, String message, @Nullable Throwable cause) implements Outcome {
    public Failed {
      errorClass = Text.abbreviate(errorClass, MAX_TEXT_LENGTH);
      message = Text.abbreviate(message, MAX_TEXT_LENGTH);
    }

    public static Failed because(String message) {
      return new Failed("", message, null);
    }

    /** Asks nothing of the throwable but its class, since its own methods may throw too. */
    static Failed unexpectedly(Throwable thrown) {
      return new Failed("", "Herdless met an unexpected " + thrown.getClass().getName(), thrown);
    }

    static Failed thrownByLoader(Throwable thrown) {
      String message = thrown.getMessage();
      return new Failed(thrown.getClass().getName(), message == null ? "" : message, thrown);
    }

    String describe() {
      return errorClass.isEmpty() || message.isEmpty()
          ? errorClass + message
          : errorClass + ": " + message;
    }
  }

  /**
   * The node cannot serve the key.
   *
   * @param reason a clause that can follow "because"
   */
  record Unserved(String reason) implements Outcome {
    public static final Unserved CLOSING = new Unserved("it is closing");

    /**
     * To a borrower this says that the node will not lend. The first release says it in these
     * words.
     */
    public static final Unserved NO_LOADER = new Unserved("it has no loader for the cache");

    public Unserved {
      reason = Text.abbreviate(reason, MAX_TEXT_LENGTH);
    }
  }

  /**
   * The node does not hold a key that it was asked not to load.
   *
   * @param settled whether it has run so long that no node after it can have owned the key lately
   * @param barren whether it holds nothing else of the asking node's share either
   */
  record NotHeld(boolean settled, boolean barren) implements Outcome {}
}
