package io.herdless.internal.transport.server;

import io.herdless.internal.transport.Framing;
import java.io.IOException;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * The answer to one request on a line. But for the two that post tasks, the line's lock is held.
 */
final class LineAnswer implements Outlet {
  private final ServedLine line;
  private final LineOutput output;
  private final int number;
  private final int weight;

  private @Nullable Runnable producer;
  private LineLoop.@Nullable Alarm alarm;
  private byte @Nullable [] large;
  private int largeSent;
  private boolean waitingForRoom;
  private boolean ending;
  private boolean over;

  LineAnswer(ServedLine line, LineOutput output, int number, int weight) {
    this.line = line;
    this.output = output;
    this.number = number;
    this.weight = weight;
  }

  @Override
  public void send(byte[] frame, byte[] value) {
    output.addFrame(number, frame);
    if (value.length < Framing.LARGE) {
      output.add(value, 0, value.length);
    } else {
      large = value;
      largeSent = 0;
      waitForRoom();
    }
  }

  @Override
  public boolean hasRoom() {
    if (large == null && output.hasRoom()) {
      return true;
    }
    waitForRoom();
    return false;
  }

  @Override
  public void onRoom(Runnable producer) {
    this.producer = producer;
  }

  /** The line is flushed after each task. */
  @Override
  public void flush() {}

  @Override
  public void end() {
    ending = true;
    if (large == null && !over) {
      over = true;
      producer = null;
      if (alarm != null) {
        alarm.cancel();
      }
      line.ended(weight);
    }
  }

  @Override
  public void after(Duration delay, Runnable task) {
    alarm = line.loop.after(delay.toNanos(), new Step(task));
  }

  @Override
  public void later(Runnable task) {
    line.loop.execute(new Step(task));
  }

  @Override
  public void soon(Runnable task) {
    if (!line.tryRun(this, task)) {
      later(task);
    }
  }

  boolean isOver() {
    return over;
  }

  /** Takes its turn, once the line has sent all else. A turn is one slice at most. */
  void resume() throws IOException {
    waitingForRoom = false;
    byte[] value = large;
    if (value != null) {
      int length = Math.min(Framing.SLICE, value.length - largeSent);
      output.sendSlice(number, value, largeSent, length);
      largeSent += length;
      if (largeSent < value.length) {
        waitForRoom();
        return;
      }
      large = null;
    }
    if (ending) {
      end();
    } else if (producer != null) {
      producer.run();
    }
  }

  private void waitForRoom() {
    if (!waitingForRoom) {
      waitingForRoom = true;
      line.queue(this);
    }
  }

  private final class Step implements Runnable {
    private final Runnable task;

    Step(Runnable task) {
      this.task = task;
    }

    @Override
    public void run() {
      line.run(LineAnswer.this, task);
    }
  }
}
