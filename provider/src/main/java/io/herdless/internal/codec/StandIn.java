package io.herdless.internal.codec;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.io.InvalidObjectException;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.io.Serializable;

/**
 * Takes the place, in a Java serialization stream, of an object that the stream cannot write whole.
 * This class's name and version are part of the wire format.
 */
public final class StandIn implements Serializable {
  private static final long serialVersionUID = 1;

  /** Writes what a stand-in holds. */
  public interface Body {
    void write() throws IOException;
  }

  /** A stream that knows how to read a body. */
  public interface Reader {
    void readBody(StandIn standIn) throws IOException, ClassNotFoundException;
  }

  private final transient Body body;

  public StandIn(Body body) {
    this.body = body;
  }

  /** Whether a stream in these bytes names this class. */
  public static boolean isIn(byte[] bytes) {
    return new String(bytes, ISO_8859_1).contains(StandIn.class.getName());
  }

  private void writeObject(ObjectOutputStream out) throws IOException {
    out.defaultWriteObject();
    body.write();
  }

  private void readObject(ObjectInputStream in) throws IOException, ClassNotFoundException {
    in.defaultReadObject();
    if (!(in instanceof Reader reader)) {
      throw new InvalidObjectException("Only Herdless reads a stand-in");
    }
    reader.readBody(this);
  }
}
