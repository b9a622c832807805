package io.herdless.tck;

import io.herdless.CacheStatistics;

/**
 * What the caches of node pairs did, in keys.
 *
 * @param tests the tests in which a key crossed the wire
 * @param asked what the tested node asked of its peer
 * @param served what the peer was asked
 * @param passedOver the times that the tested node gave up on its peer
 */
record Traffic(
    long tests, long asked, long served, long loadedByPeer, long loadedByTested, long passedOver) {
  static final Traffic NONE = new Traffic(0, 0, 0, 0, 0, 0);

  static Traffic of(CacheStatistics tested, CacheStatistics peer) {
    return new Traffic(
        0,
        tested.peerFetches(),
        peer.requestsServed(),
        peer.loads(),
        tested.loads(),
        tested.peerErrors());
  }

  Traffic asOneTest() {
    return new Traffic(
        Long.signum(served), asked, served, loadedByPeer, loadedByTested, passedOver);
  }

  Traffic plus(Traffic other) {
    return new Traffic(
        tests + other.tests,
        asked + other.asked,
        served + other.served,
        loadedByPeer + other.loadedByPeer,
        loadedByTested + other.loadedByTested,
        passedOver + other.passedOver);
  }
}
