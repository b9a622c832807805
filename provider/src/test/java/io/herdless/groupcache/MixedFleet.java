package io.herdless.groupcache;

import static io.herdless.testing.TestFleet.readThrough;

import io.herdless.groupcache.GoNode.Serving;
import io.herdless.launch.Ports;
import io.herdless.testing.TestFleet;
import io.herdless.testing.TestOrigin;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import javax.cache.Cache;

/** Two Java nodes and two Go nodes on one ring. */
final class MixedFleet implements AutoCloseable {
  static final String GROUP = "test";

  final List<GoNode> go;
  final TestFleet java;

  MixedFleet(Serving serving, String... properties) {
    go = List.of(new GoNode(serving), new GoNode(serving));
    java =
        TestFleet.plan(
            List.of(Ports.freeUrl(), Ports.freeUrl(), go.get(0).url, go.get(1).url),
            "protocol=groupcache");
    java.startNode(0, properties);
    java.startNode(1, properties);
    go.forEach(node -> node.setPeers(java.urls(), ""));
  }

  /** Creates the group on every node, and returns the Java nodes' caches. */
  List<Cache<String, String>> caches(TestOrigin<String, String> origin) {
    return caches("text", String.class, String.class, origin);
  }

  <K, V> List<Cache<K, V>> caches(
      String kind, Class<K> keyType, Class<V> valueType, TestOrigin<K, V> origin) {
    go.forEach(node -> node.create(GROUP, kind));
    return java.caches(GROUP, readThrough(keyType, valueType, origin));
  }

  List<String> loadedInGo() {
    return go.stream().flatMap(node -> node.loaded(GROUP).stream()).toList();
  }

  List<String> loadedAnywhere(TestOrigin<String, ?> origin) {
    return Stream.concat(origin.loaded().stream(), loadedInGo().stream()).toList();
  }

  /** Lists the nodes in a new way on all of them. */
  void setPeers(List<String> peers) {
    go.forEach(node -> node.setPeers(peers, ""));
    IntStream.range(0, 2).forEach(i -> java.node(i).setPeers(peers));
  }

  static String keyOwnedBy(String url, String prefix, Cache<String, ?> cache) {
    return keysOwnedBy(url, prefix, cache).findFirst().orElseThrow();
  }

  static Stream<String> keysOwnedBy(String url, String prefix, Cache<String, ?> cache) {
    return IntStream.range(0, 1_000_000)
        .mapToObj(i -> prefix + i)
        .filter(key -> TestFleet.ownerOf(key, cache).equals(url));
  }

  @Override
  public void close() {
    go.forEach(GoNode::close);
    java.close();
  }
}
