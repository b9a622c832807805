package io.herdless.internal.transport.v1;

import static io.herdless.testing.Callers.result;
import static io.herdless.testing.TestFleet.keys;
import static io.herdless.testing.TestFleet.statistics;
import static io.herdless.testing.TestOrigin.valueFor;
import static io.herdless.testing.Waiting.await;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Named.named;

import io.herdless.HerdlessCacheManager;
import io.herdless.internal.proto.Frame;
import io.herdless.internal.proto.Kind;
import io.herdless.internal.transport.v1.ScriptedPeer.Call;
import io.herdless.launch.Ports;
import io.herdless.testing.Callers;
import io.herdless.testing.TestFleet;
import io.herdless.testing.TestOrigin;
import java.io.IOException;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Future;
import java.util.stream.Stream;
import javax.cache.Cache;
import javax.cache.CacheException;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** A node's client, against a peer that owns every key and answers as the test says. */
class ClientTest {
  private interface Misbehaviour {
    void answer(Call call) throws IOException;
  }

  @AutoClose private final Callers callers = new Callers();
  @AutoClose private final ScriptedPeer peer;
  @AutoClose private final HerdlessCacheManager node;
  private final Cache<String, String> cache;

  ClientTest() throws IOException {
    peer = new ScriptedPeer();
    node =
        TestFleet.manager(
            "self=" + Ports.freeUrl(),
            "peers=" + peer.url(),
            "peer-timeout=50s",
            "drain-timeout=0",
            "handover-window=0");
    cache = TestFleet.cache(node, TestOrigin.plain());
  }

  @Test
  void getsThatArriveDuringARequestGoTogetherOnceItsHitsAreIn() throws IOException {
    Future<String> slow = callers.start(() -> cache.get("slow"));
    Call first = peer.next();
    List<Thread> waiting = new CopyOnWriteArrayList<>();
    List<Future<String>> others =
        keys(5).stream()
            .map(
                key ->
                    callers.start(
                        () -> {
                          waiting.add(Thread.currentThread());
                          return cache.get(key);
                        }))
            .toList();
    await()
        .until(
            () ->
                waiting.stream()
                        .filter(thread -> thread.getState() == Thread.State.TIMED_WAITING)
                        .count()
                    == 5);

    first.ok().frame(Frame.newBuilder().setKind(Kind.KIND_WORKING));
    Call second = peer.next().ok();

    assertThat(first.keys()).containsExactly("slow");
    assertThat(second.keys()).containsExactlyInAnyOrderElementsOf(keys(5));
    for (int i = 4; i >= 0; i--) {
      String key = second.keys().get(i);
      second.value(i, "peer's " + key);
      assertThat(result(others.get(keys(5).indexOf(key)))).isEqualTo("peer's " + key);
    }
    assertThat(slow).isNotDone();
    first.value(0, "at last").end();
    assertThat(result(slow)).isEqualTo("at last");
  }

  static Stream<Named<Misbehaviour>> misbehaviours() {
    return Stream.of(
        named("a frame past the limit", call -> call.ok().write("\u00ff\u00ff\u00ff\u007f")),
        named("an endless length", call -> call.ok().write("\u00ff".repeat(20))),
        named("an answer to no question", call -> call.ok().value(1, "wrong")),
        named(
            "a negative length",
            call ->
                call.ok().frame(Frame.newBuilder().setKind(Kind.KIND_VALUE).setValueLength(-1))),
        named("an unknown kind", call -> call.ok().frame(Frame.newBuilder().setKindValue(99))),
        named("no load", call -> call.ok().frame(Frame.newBuilder().setKind(Kind.KIND_NOT_HELD))),
        named("a value that is not UTF-8", call -> call.ok().value(0, "\u00ff")),
        named(
            "a redirect",
            call ->
                call.write(
                    "HTTP/1.1 307 Moved\r\nLocation: /_herdless/v1/get\r\nContent-Length: 0\r\n\r\n")),
        named(
            "a proxy's error",
            call -> call.write("HTTP/1.1 502 Bad Gateway\r\nContent-Length: 0\r\n\r\n")),
        named("not HTTP", call -> call.write("SSH-2.0\r\n")));
  }

  @ParameterizedTest
  @MethodSource("misbehaviours")
  void aPeerThatAnswersNonsenseIsPassedOver(Misbehaviour misbehaviour) throws IOException {
    Future<String> get = callers.start(() -> cache.get("key"));

    // A broken answer earns a second try, which goes the same way.
    var unused =
        callers.start(
            () -> {
              while (true) {
                Call call = peer.next();
                misbehaviour.answer(call);
                call.end();
              }
            });

    assertThat(result(get)).isEqualTo(valueFor("key"));
    assertThat(statistics(cache).peerErrors()).isOne();
  }

  @Test
  void aValueThatBreaksOffIsNeverReturnedAndOnlyOpenKeysAreAskedAgain() throws IOException {
    Future<Map<String, String>> get =
        callers.start(() -> cache.getAll(new LinkedHashSet<>(List.of("a", "b"))));
    Call first =
        peer.next()
            .ok()
            .value(0, "whole")
            .frame(Frame.newBuilder().setKind(Kind.KIND_VALUE).setIndex(1).setValueLength(10));
    first.write("half");
    first.end();

    Call second = peer.next();
    assertThat(second.keys()).containsExactly("b");
    second.ok().value(0, "whole too").end();

    assertThat(result(get)).isEqualTo(Map.of("a", "whole", "b", "whole too"));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"Transfer-Encoding: chunked\r\n\r\nff\r\n", "Content-Length: 100\r\n\r\n"})
  void anAnswerThatIsCutOffWithinItsFramingIsAskedForAgain(String framing) throws IOException {
    Future<String> get = callers.start(() -> cache.get("key"));
    Call first = peer.next();
    first.write("HTTP/1.1 200 OK\r\n" + framing);
    first.end();

    peer.next().ok().value(0, "whole").end();

    assertThat(result(get)).isEqualTo("whole");
  }

  @Test
  void aProxysReportOfABrokenConnectionEarnsASecondTry() throws IOException {
    Future<String> get = callers.start(() -> cache.get("key"));

    peer.next()
        .write(
            "HTTP/1.1 503 Service Unavailable\r\nContent-Length: 22\r\n\r\nupstream connect error");
    peer.next().ok().value(0, "whole").end();

    assertThat(result(get)).isEqualTo("whole");
  }

  @Test
  void aPeerThatIsOverloadedFailsTheGetAndNoOtherNodeLoads() throws IOException {
    Future<String> get = callers.start(() -> cache.get("key"));

    peer.next()
        .write(
            "HTTP/1.1 429 Too Many Requests\r\nContent-Length: 23\r\n\r\nthe owner is overloaded");

    assertThatThrownBy(() -> result(get))
        .isInstanceOf(CacheException.class)
        .hasMessageContaining("overloaded");
    assertThat(statistics(cache).loads()).isZero();
  }

  @Test
  void aValuePastTheLimitIsRefusedBeforeAnyOfItArrives() throws IOException {
    Future<String> get = callers.start(() -> cache.get("key"));

    peer.next()
        .ok()
        .frame(Frame.newBuilder().setKind(Kind.KIND_VALUE).setValueLength(Integer.MAX_VALUE));

    assertThatThrownBy(() -> result(get)).hasMessageContaining("the value has 2147483647 bytes");
  }
}
