package io.herdless.internal.status;

import io.herdless.internal.cache.Group;

/** Reads a group's counts when a JMX client asks for them. */
record CacheBean(Group<?, ?> group) implements CacheMXBean {
  @Override
  public String getName() {
    return group.owner().id().name();
  }

  @Override
  public String getVersion() {
    return group.owner().id().version();
  }

  @Override
  public long getGets() {
    return group.statistics().gets();
  }

  @Override
  public long getStoreHits() {
    return group.statistics().storeHits();
  }

  @Override
  public long getMirrorHits() {
    return group.statistics().mirrorHits();
  }

  @Override
  public long getPeerHits() {
    return group.statistics().peerHits();
  }

  @Override
  public long getMisses() {
    return group.statistics().misses();
  }

  @Override
  public double getHitRatio() {
    return group.statistics().hitRatio();
  }

  @Override
  public long getLoads() {
    return group.statistics().loads();
  }

  @Override
  public long getLoadsSaved() {
    return group.statistics().loadsSaved();
  }

  @Override
  public long getLoadErrors() {
    return group.statistics().loadErrors();
  }

  @Override
  public long getLoadsRefused() {
    return group.statistics().loadsRefused();
  }

  @Override
  public double getLoadSeconds() {
    return Units.seconds(group.statistics().loadTime());
  }

  @Override
  public long getPeerFetches() {
    return group.statistics().peerFetches();
  }

  @Override
  public long getPeerErrors() {
    return group.statistics().peerErrors();
  }

  @Override
  public long getRequestsServed() {
    return group.statistics().requestsServed();
  }

  @Override
  public long getFailovers() {
    return group.statistics().failovers();
  }

  @Override
  public long getHandovers() {
    return group.statistics().handovers();
  }

  @Override
  public long getStoreBytes() {
    return group.statistics().store().bytes();
  }

  @Override
  public long getStoreMaxBytes() {
    return group.statistics().store().maxBytes();
  }

  @Override
  public long getStoreEntries() {
    return group.statistics().store().entries();
  }

  @Override
  public long getStoreEvictions() {
    return group.statistics().store().evictions();
  }

  @Override
  public long getMirrorBytes() {
    return group.statistics().mirror().bytes();
  }

  @Override
  public long getMirrorMaxBytes() {
    return group.statistics().mirror().maxBytes();
  }

  @Override
  public long getMirrorEntries() {
    return group.statistics().mirror().entries();
  }

  @Override
  public long getMirrorEvictions() {
    return group.statistics().mirror().evictions();
  }
}
