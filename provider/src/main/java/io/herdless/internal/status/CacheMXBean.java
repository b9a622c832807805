package io.herdless.internal.status;

/**
 * One cache over JMX, as {@link io.herdless.CacheStatistics} describes it. The attributes' names
 * are supported for good.
 */
public interface CacheMXBean {
  String getName();

  String getVersion();

  long getGets();

  long getStoreHits();

  long getMirrorHits();

  long getPeerHits();

  long getMisses();

  double getHitRatio();

  long getLoads();

  long getLoadsSaved();

  long getLoadErrors();

  long getLoadsRefused();

  double getLoadSeconds();

  long getPeerFetches();

  long getPeerErrors();

  long getRequestsServed();

  long getFailovers();

  long getHandovers();

  long getStoreBytes();

  long getStoreMaxBytes();

  long getStoreEntries();

  long getStoreEvictions();

  long getMirrorBytes();

  long getMirrorMaxBytes();

  long getMirrorEntries();

  long getMirrorEvictions();
}
