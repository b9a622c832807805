package org.example.foreign;

import java.io.Serializable;

/** Classes of another party's, none of which any cache should touch unasked. */
public final class Harmless {
  public static final String INITIALISED = Harmless.class.getName() + ".initialised";

  private Harmless() {}

  public static final class Touchy implements Serializable {
    private static final long serialVersionUID = 1;

    static {
      System.setProperty(INITIALISED, "true");
    }
  }

  public static final class PlainTouchy {
    static {
      System.setProperty(INITIALISED, "true");
    }
  }

  public static final class Money implements Serializable {
    private static final long serialVersionUID = 1;

    final Unit unit = new Unit();
  }

  public static final class Unit {}
}
