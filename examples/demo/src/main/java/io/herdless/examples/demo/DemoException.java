package io.herdless.examples.demo;

/** A reason to stop, worded for whoever ran the demo. */
final class DemoException extends Exception {
  private static final long serialVersionUID = 1;

  DemoException(String message) {
    super(message);
  }

  DemoException(String message, Throwable cause) {
    super(message + ": " + cause.getMessage(), cause);
  }
}
