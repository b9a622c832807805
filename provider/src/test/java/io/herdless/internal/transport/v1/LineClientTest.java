package io.herdless.internal.transport.v1;

import static io.herdless.testing.Callers.result;
import static io.herdless.testing.TestFleet.statistics;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Named.named;

import io.herdless.HerdlessCacheManager;
import io.herdless.internal.proto.Frame;
import io.herdless.internal.proto.Kind;
import io.herdless.internal.transport.Framing;
import io.herdless.internal.transport.v1.ScriptedPeer.Call;
import io.herdless.launch.Ports;
import io.herdless.testing.Callers;
import io.herdless.testing.TestFleet;
import io.herdless.testing.TestOrigin;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Future;
import java.util.stream.Stream;
import javax.cache.Cache;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** A node's end of a line, to a peer that owns every key, grants one line and answers as told. */
class LineClientTest {
  private interface Misbehaviour {
    void answer(Call call) throws IOException;
  }

  private static final Frame.Builder WORKING = Frame.newBuilder().setKind(Kind.KIND_WORKING);
  private static final int MAX_VALUE = 1 << 20;

  @AutoClose private final Callers callers = new Callers();
  @AutoClose private final ScriptedPeer peer = new ScriptedPeer(1);

  @AutoClose private final HerdlessCacheManager node = nodeWith(peer);

  private final Cache<String, String> cache = TestFleet.cache(node, TestOrigin.plain());

  LineClientTest() throws IOException {
    for (int i = 0; ; i++) {
      Future<String> get = get("early-" + i);
      Call call = peer.next().ok().value(0, "early");
      if (call.isOnLine()) {
        result(get);
        return;
      }
      call.end();
      result(get);
    }
  }

  @Test
  void requestsShareTheLineAndEndInAnyOrder() throws IOException {
    Future<String> slow = get("slow");
    Call first = peer.next().frame(WORKING);
    Future<String> quick = get("quick");
    Call second = peer.next().value(0, "at once");

    assertThat(result(quick)).isEqualTo("at once");
    assertThat(second.socket()).isSameAs(first.socket());
    assertThat(slow).isNotDone();
    first.value(0, "at last");
    assertThat(result(slow)).isEqualTo("at last");
  }

  @Test
  void whenItBreaksTheKeysThatWaitForLoadsAreAskedForTogetherOverHttp() throws IOException {
    List<Future<String>> gets = new ArrayList<>();
    List<Call> calls = new ArrayList<>();
    for (String key : List.of("a", "b", "c")) {
      gets.add(get(key));
      calls.add(peer.next().frame(WORKING));
    }
    calls.get(1).value(0, "whole");
    calls
        .get(2)
        .frame(Frame.newBuilder().setKind(Kind.KIND_VALUE).setValueLength(10))
        .write("half");
    calls.get(2).end();

    Call again = peer.next().ok();
    assertThat(again.isOnLine()).isFalse();
    assertThat(again.keys()).containsExactlyInAnyOrder("a", "c");
    again.value(again.keys().indexOf("a"), "A").value(again.keys().indexOf("c"), "C").end();
    assertThat(Callers.results(gets)).containsExactly("A", "whole", "C");
    assertThat(statistics(cache).peerErrors()).isZero();
  }

  static Stream<Named<Misbehaviour>> misbehaviours() {
    return Stream.of(
        named("an unknown request", call -> call.write("\u007fxyz\u0002\u0008\u0002")),
        named("a frame past the limit", call -> call.numbered().write("\u00ff\u00ff\u00ff\u007f")),
        named("an answer to no question", call -> call.value(1, "wrong")),
        named(
            "a negative length",
            call -> call.frame(Frame.newBuilder().setKind(Kind.KIND_VALUE).setValueLength(-1))),
        named("a close", Call::end));
  }

  @ParameterizedTest
  @MethodSource("misbehaviours")
  void nonsenseCostsTheLineAndNotTheGet(Misbehaviour misbehaviour) throws IOException {
    Future<String> get = get("key");
    misbehaviour.answer(peer.next());

    Call again = peer.next();
    assertThat(again.isOnLine()).isFalse();
    again.ok().value(0, "right").end();
    assertThat(result(get)).isEqualTo("right");
  }

  @Test
  void aValuePastTheLimitFailsAtOnceAndItsSlicesArePassedOver() throws IOException {
    Future<String> tooLong = get("long");
    Call first =
        peer.next()
            .frame(WORKING)
            .frame(Frame.newBuilder().setKind(Kind.KIND_VALUE).setValueLength(MAX_VALUE + 1));
    assertThatThrownBy(() -> result(tooLong)).hasMessageContaining("the value has 1048577 bytes");

    for (int sent = 0; sent <= MAX_VALUE; sent += Framing.SLICE) {
      first.numbered().write("x".repeat(Math.min(Framing.SLICE, MAX_VALUE + 1 - sent)));
      Future<String> between = get("between-" + sent);
      assertThat(peer.next().value(0, "short").isOnLine()).isTrue();
      assertThat(result(between)).isEqualTo("short");
    }
  }

  /** So it is behind a proxy that passes the upgrade on, and then nothing. */
  @Test
  void aPeerWhoseLineNeverAnsweredIsAskedOverHttpForAWhile() throws IOException {
    try (ScriptedPeer mute = new ScriptedPeer(Integer.MAX_VALUE);
        HerdlessCacheManager asker = nodeWith(mute)) {
      Cache<String, String> its = TestFleet.cache(asker, TestOrigin.plain());
      int onLines = 0;

      for (int i = 0, left = 30; left > 0; i++, left -= Math.min(onLines, 1)) {
        String key = "key-" + i;
        Future<String> get = callers.start(() -> its.get(key));
        Call call = mute.next();
        for (; call.isOnLine(); call = mute.next()) {
          onLines++;
          call.end();
        }
        call.ok().value(0, "by HTTP").end();
        assertThat(result(get)).isEqualTo("by HTTP");
      }

      assertThat(onLines).isOne();
    }
  }

  private static HerdlessCacheManager nodeWith(ScriptedPeer peer) {
    return TestFleet.manager(
        "self=" + Ports.freeUrl(),
        "peers=" + peer.url(),
        "peer-timeout=50s",
        "drain-timeout=0",
        "max-value-bytes=" + MAX_VALUE,
        "handover-window=0");
  }

  private Future<String> get(String key) {
    return callers.start(() -> cache.get(key));
  }
}
