package io.herdless.internal.transport.v1;

import io.herdless.internal.peer.Outcome;
import io.herdless.internal.transport.server.Outlet;

/** Answers each key of a request with one reason why this node cannot serve it. */
final class RefusalStream implements Runnable {
  private final int keys;
  private final Outcome refusal;
  private final Outlet outlet;
  private int next;

  RefusalStream(int keys, String reason, Outlet outlet) {
    this.keys = keys;
    this.outlet = outlet;
    refusal = Outcome.Unserved.because(reason);
  }

  void start() {
    outlet.onRoom(this);
    run();
  }

  @Override
  public void run() {
    for (; next < keys; next++) {
      if (!outlet.hasRoom()) {
        return;
      }
      outlet.send(FrameMessage.of(next, refusal, 0).toBytes(), new byte[0]);
    }
    outlet.end();
  }
}
