package io.herdless.internal.peer;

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
    public static Failed unexpectedly(Throwable thrown) {
      return new Failed("", "Herdless met an unexpected " + thrown.getClass().getName(), thrown);
    }

    public static Failed thrownByLoader(Throwable thrown) {
      String message = thrown.getMessage();
      return new Failed(thrown.getClass().getName(), message == null ? "" : message, thrown);
    }

    /** Whether the application's loader threw. */
    public boolean isTheLoaders() {
      return !errorClass.isEmpty();
    }

    public String describe() {
      return errorClass.isEmpty() || message.isEmpty()
          ? errorClass + message
          : errorClass + ": " + message;
    }
  }

  /**
   * The node cannot serve the key.
   *
   * @param words a clause that can follow "because"
   */
  record Unserved(Reason reason, String words) implements Outcome {
    /** The reasons that a node acts on. They travel as these words, which no release may change. */
    public enum Reason {
      CLOSING("it is closing"),
      /** To a node that has made an offer, this says that it will get no lease. */
      NO_LOADER("it has no loader for the cache"),
      /** A lease goes back to the owner, or the owner has no other source. */
      NO_CALLER("no caller is left to load it"),
      /** A lease goes back although its run did not fail, so the next need not be put off. */
      NOT_SHARED("its result was for its own caller alone"),
      OTHER("");

      private final String words;

      Reason(String words) {
        this.words = words;
      }
    }

    public static final Unserved CLOSING = because(Reason.CLOSING.words);
    public static final Unserved NO_LOADER = because(Reason.NO_LOADER.words);
    public static final Unserved NO_CALLER = because(Reason.NO_CALLER.words);
    public static final Unserved NOT_SHARED = because(Reason.NOT_SHARED.words);

    public static Unserved because(String words) {
      for (Reason reason : Reason.values()) {
        if (reason.words.equals(words)) {
          return new Unserved(reason, words);
        }
      }
      return new Unserved(Reason.OTHER, Text.abbreviate(words, MAX_TEXT_LENGTH));
    }
  }

  /**
   * The node does not hold a key that it was asked not to load.
   *
   * @param settled whether it has run so long that no node after it can have owned the key lately
   * @param empty whether it holds nothing else of the asking node's share either
   */
  record NotHeld(boolean settled, boolean empty) implements Outcome {
    /** Says nothing of other nodes or keys. */
    public static final NotHeld HERE = new NotHeld(false, false);
  }

  /** The answer to an offer is the result that its own node made, which is not sent back. */
  enum Kept implements Outcome {
    VALUE
  }
}
