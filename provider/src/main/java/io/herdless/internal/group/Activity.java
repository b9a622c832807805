package io.herdless.internal.group;

import java.util.List;

/**
 * What one cache is doing just now, for the status page.
 *
 * @param sampledGets the recent gets, of which each hot key has its amount
 * @param running the oldest loads, each with its milliseconds
 */
public record Activity(
    Latencies loadTimes,
    Latencies fetchTimes,
    long sampledGets,
    List<Keyed> hotKeys,
    List<Keyed> running) {
  /** A key as text, which is empty unless keys may be shown. */
  public record Keyed(String key, long amount) {}
}
