package com.example.released;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.example.released.Kinds.Kind;
import io.herdless.HerdlessCacheManager;
import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import javax.cache.Cache;
import javax.cache.CacheManager;
import javax.cache.Caching;
import javax.cache.configuration.MutableConfiguration;
import javax.cache.integration.CacheLoader;
import javax.management.JMException;

/**
 * A node of an application that was written against the first release, and so runs on any. It
 * answers each line of its input with lines and then an empty one, and closes when its input ends.
 */
public final class Node {
  private final CacheManager manager = Caching.getCachingProvider().getCacheManager();
  private final List<Origin<?, ?>> origins = new ArrayList<>();
  private final Queue<String> loaded = new ConcurrentLinkedQueue<>();
  private final Cache<String, String> withNoLoader =
      manager.createCache(
          "functions",
          new MutableConfiguration<String, String>().setTypes(String.class, String.class));

  private Node() {
    Kinds.all().forEach(kind -> origins.add(new Origin<>(kind)));
  }

  public static void main(String[] args) throws Exception {
    Node node = new Node();
    BufferedReader commands = new BufferedReader(new InputStreamReader(System.in, UTF_8));
    try (CacheManager unused = node.manager) {
      for (String line = commands.readLine(); line != null; line = commands.readLine()) {
        node.run(line.split(" ", 2)).forEach(System.out::println);
        System.out.println();
      }
    }
  }

  private List<String> run(String[] words) throws JMException {
    return switch (words[0]) {
      case "keys" -> origins.stream().flatMap(Origin::names).toList();
      case "get" -> origins.stream().flatMap(origin -> origin.wrongValues(false)).toList();
      case "getAll" -> origins.stream().flatMap(origin -> origin.wrongValues(true)).toList();
      case "functions" -> Functions.readAll(withNoLoader, loaded::add);
      case "loaded" -> Stream.generate(loaded::poll).takeWhile(Objects::nonNull).toList();
      case "peers" ->
          manager.unwrap(HerdlessCacheManager.class).peerStatistics().stream()
              .map(peer -> peer.state().name())
              .toList();
      case "meters" -> Surface.meters(manager);
      case "beans" -> Surface.beans();
      case "refusal" -> Surface.refusalOf(words[1]);
      default -> throw new IllegalArgumentException(words[0]);
    };
  }

  private final class Origin<K, V> implements CacheLoader<K, V> {
    private final Kind<K, V> kind;
    private final Cache<K, V> cache;

    Origin(Kind<K, V> kind) {
      this.kind = kind;
      cache =
          manager.createCache(
              kind.name(),
              kind.configuration()
                  .setReadThrough(true)
                  .setStatisticsEnabled(true)
                  .setManagementEnabled(true)
                  .setCacheLoaderFactory(() -> this));
    }

    Stream<String> names() {
      return numbers().mapToObj(this::name);
    }

    Stream<String> wrongValues(boolean together) {
      List<K> keys = numbers().<K>mapToObj(kind.key()).toList();
      Function<K, V> read = together ? cache.getAll(new HashSet<>(keys))::get : cache::get;
      return numbers()
          .filter(i -> !Objects.deepEquals(read.apply(keys.get(i)), kind.value().apply(i)))
          .mapToObj(this::name);
    }

    @Override
    public V load(K key) {
      int number =
          numbers()
              .filter(i -> Objects.deepEquals(key, kind.key().apply(i)))
              .findFirst()
              .orElseThrow();
      loaded.add(name(number));
      return kind.value().apply(number);
    }

    @Override
    public Map<K, V> loadAll(Iterable<? extends K> keys) {
      Map<K, V> values = new HashMap<>();
      keys.forEach(key -> values.put(key, load(key)));
      return values;
    }

    private IntStream numbers() {
      return IntStream.range(0, kind.count());
    }

    private String name(int number) {
      return kind.name() + " " + number;
    }
  }
}
