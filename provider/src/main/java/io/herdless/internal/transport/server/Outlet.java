package io.herdless.internal.transport.server;

import java.time.Duration;

/**
 * Where a stream of frames goes, no faster than the peer reads it. Only the tasks that it runs may
 * use it, and they run one at a time. Any thread may call {@link #later} and {@link #soon}.
 */
public interface Outlet {
  /** Adds a frame behind its length, and then a value, whose array it may keep until it is sent. */
  void send(byte[] frame, byte[] value);

  /** Tells whether more may be sent. If not, the producer is run when there is room again. */
  boolean hasRoom();

  void onRoom(Runnable producer);

  /** Holds back nothing that has been added. */
  void flush();

  /** Ends the answer, once all that was added has gone. */
  void end();

  /** Runs a task once, unless the answer is over by then. At most one may be waiting. */
  void after(Duration delay, Runnable task);

  /** Runs a task on the server's thread, unless the answer is over by then. */
  void later(Runnable task);

  /** As {@link #later}, or at once on this thread. The task may not call {@link #after}. */
  default void soon(Runnable task) {
    later(task);
  }
}
