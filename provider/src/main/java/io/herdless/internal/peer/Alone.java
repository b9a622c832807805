package io.herdless.internal.peer;

import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The fleet of a single node, on which every route ends at once. */
public enum Alone implements Fleet, Fleet.Route {
  FLEET;

  @Override
  public Route route(byte[] key) {
    return this;
  }

  @Override
  public List<Candidate> previousOwners(byte[] key) {
    return List.of();
  }

  @Override
  public Duration peekTimeout() {
    return Duration.ZERO;
  }

  @Override
  public @Nullable String ownerOf(byte[] key) {
    return null;
  }

  @Override
  public @Nullable Peer next() {
    return null;
  }

  @Override
  public boolean isFailover() {
    return false;
  }
}
