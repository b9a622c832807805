package io.herdless.tck;

import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.logging.Handler;
import java.util.logging.LogRecord;
import java.util.logging.Logger;

/** What the TCK logs: the only place where it shows its sockets and the tests that it skips. */
final class TckLog extends Handler implements AutoCloseable {
  private final Logger logger = Logger.getLogger("org.jsr107.tck");
  private final Queue<String> lines = new ConcurrentLinkedQueue<>();

  TckLog() {
    logger.addHandler(this);
  }

  List<String> linesWith(String text) {
    return lines.stream().filter(line -> line.contains(text)).toList();
  }

  @Override
  public void publish(LogRecord record) {
    lines.add(String.valueOf(record.getMessage()));
  }

  @Override
  public void flush() {}

  @Override
  public void close() {
    logger.removeHandler(this);
  }
}
