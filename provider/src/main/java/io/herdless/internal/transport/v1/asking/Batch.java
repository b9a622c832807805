package io.herdless.internal.transport.v1.asking;

import io.herdless.internal.peer.Flight;
import java.util.List;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/** The flights of one request on a line. */
final class Batch {
  final Question question;
  final List<Flight> flights;

  /** The lane whose turn it has until its hits are in. Whoever takes it passes the turn on. */
  private final AtomicReference<@Nullable Lane> turn;

  final int weight;
  final FrameReader frames;
  final long sentAt = System.nanoTime();

  /** Whether any of its answer has come. */
  boolean heard;

  Batch(
      Question question,
      List<Flight> flights,
      @Nullable Lane lane,
      int weight,
      FrameReader frames) {
    this.question = question;
    this.flights = flights;
    this.weight = weight;
    this.frames = frames;
    turn = new AtomicReference<>(lane);
  }

  @Nullable Lane takeTurn() {
    return turn.getAndSet(null);
  }
}
