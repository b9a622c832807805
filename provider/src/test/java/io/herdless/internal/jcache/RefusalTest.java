package io.herdless.internal.jcache;

import static io.herdless.testing.TestFleet.readThrough;
import static io.herdless.testing.TestOrigin.valueFor;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Named.named;

import io.herdless.HerdlessCacheManager;
import io.herdless.testing.TestFleet;
import io.herdless.testing.TestOrigin;
import java.util.Collections;
import java.util.Iterator;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.stream.Stream;
import javax.cache.Cache;
import javax.cache.configuration.MutableConfiguration;
import javax.cache.expiry.CreatedExpiryPolicy;
import javax.cache.expiry.Duration;
import javax.cache.processor.EntryProcessorException;
import javax.cache.processor.MutableEntry;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class RefusalTest {
  private interface Mutation extends BiConsumer<Cache<String, String>, String> {}

  @AutoClose private final HerdlessCacheManager manager = TestFleet.manager();
  private final Cache<String, String> cache = TestFleet.cache(manager, TestOrigin.plain());

  static Stream<Named<Mutation>> keyedMutations() {
    return Stream.of(
        named("put", (cache, key) -> cache.put(key, "new")),
        named("getAndPut", (cache, key) -> cache.getAndPut(key, "new")),
        named("putAll", (cache, key) -> cache.putAll(Collections.singletonMap(key, "new"))),
        named("putIfAbsent", (cache, key) -> cache.putIfAbsent(key, "new")),
        named("replace", (cache, key) -> cache.replace(key, "new")),
        named("replace if equal", (cache, key) -> cache.replace(key, "old", "new")),
        named("getAndReplace", (cache, key) -> cache.getAndReplace(key, "new")),
        named("remove", Cache::remove),
        named("remove if equal", (cache, key) -> cache.remove(key, "old")),
        named("getAndRemove", Cache::getAndRemove),
        named("removeAll of keys", (cache, key) -> cache.removeAll(Collections.singleton(key))));
  }

  static Stream<Named<Mutation>> mutations() {
    Stream<Named<Mutation>> others =
        Stream.of(
            named("removeAll", (cache, key) -> cache.removeAll()),
            named("clear", (cache, key) -> cache.clear()),
            named(
                "Iterator.remove",
                (cache, key) -> {
                  Iterator<Cache.Entry<String, String>> entries = cache.iterator();
                  entries.next();
                  entries.remove();
                }));
    return Stream.concat(keyedMutations(), others);
  }

  @ParameterizedTest
  @MethodSource("mutations")
  void aMutationSaysWhyItIsRefusedAndWhatToDo(Mutation mutation) {
    cache.get("key");

    assertThatThrownBy(() -> mutation.accept(cache, "key"))
        .isInstanceOf(UnsupportedOperationException.class)
        .hasMessageContainingAll("Cache 'test' refuses", "immutable", "change its key", "version");
    assertThat(cache).singleElement().extracting(Cache.Entry::getValue).isEqualTo(valueFor("key"));
  }

  @ParameterizedTest
  @MethodSource("mutations")
  void aClosedCacheIsReportedFirst(Mutation mutation) {
    cache.close();

    assertThatThrownBy(() -> mutation.accept(cache, null))
        .isInstanceOf(IllegalStateException.class);
  }

  @ParameterizedTest
  @MethodSource("keyedMutations")
  void aNullKeyIsReportedBeforeTheRefusal(Mutation mutation) {
    assertThatThrownBy(() -> mutation.accept(cache, null)).isInstanceOf(NullPointerException.class);
  }

  @Test
  void anEntryProcessorCanNeitherSetNorRemove() {
    Stream.<Consumer<MutableEntry<String, String>>>of(
            entry -> entry.setValue("new"), MutableEntry::remove)
        .forEach(
            change ->
                assertThatThrownBy(
                        () ->
                            cache.invoke(
                                "key",
                                (entry, arguments) -> {
                                  change.accept(entry);
                                  return null;
                                }))
                    .isInstanceOf(EntryProcessorException.class)
                    .hasCauseInstanceOf(UnsupportedOperationException.class));
  }

  @Test
  void anExpiryPolicyOrWriterIsRefusedAndLeavesTheNameFree() {
    MutableConfiguration<String, String> plain =
        readThrough(String.class, String.class, TestOrigin.plain());

    assertThatThrownBy(
            () ->
                manager.createCache(
                    "other",
                    new MutableConfiguration<>(plain)
                        .setExpiryPolicyFactory(CreatedExpiryPolicy.factoryOf(Duration.ONE_HOUR))))
        .isInstanceOf(UnsupportedOperationException.class)
        .hasMessageContainingAll("CreatedExpiryPolicy", "in the key");
    assertThatThrownBy(
            () ->
                manager.createCache(
                    "other", new MutableConfiguration<>(plain).setCacheWriterFactory(() -> null)))
        .isInstanceOf(UnsupportedOperationException.class)
        .hasMessageContainingAll("CacheWriter", "origin directly");
    assertThat(manager.createCache("other", plain).get("key")).isEqualTo(valueFor("key"));
  }
}
