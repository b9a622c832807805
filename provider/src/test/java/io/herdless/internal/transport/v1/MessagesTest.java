package io.herdless.internal.transport.v1;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import io.herdless.internal.cluster.RingPlan;
import io.herdless.internal.peer.Flight;
import io.herdless.internal.peer.Mode;
import io.herdless.internal.proto.CacheRef;
import io.herdless.internal.proto.Frame;
import io.herdless.internal.proto.KeysRequest;
import io.herdless.internal.proto.Notice;
import io.herdless.internal.proto.Offer;
import io.herdless.internal.proto.RingView;
import io.herdless.internal.proto.Sender;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.PropertyDefaults;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.Size;

/** The messages, byte for byte as the code that protoc makes of {@code peer.proto} has them. */
@PropertyDefaults(tries = 300)
class MessagesTest {
  @Property(seed = "1")
  void aRequest(
      @ForAll String url,
      @ForAll long ring,
      @ForAll int keepAlive,
      @ForAll String name,
      @ForAll String version,
      @ForAll Mode mode,
      @ForAll @Size(max = 8) List<byte[]> keys)
      throws IOException {
    KeysMessage ours =
        new KeysMessage(
            new KeysMessage.Sender(url, ring, keepAlive, ring >>> 1),
            new KeysMessage.CacheRef(name, version, url),
            mode,
            keys);
    byte[] theirs =
        KeysRequest.newBuilder()
            .setSender(
                Sender.newBuilder()
                    .setUrl(url)
                    .setRing(ring)
                    .setKeepAliveMillis(keepAlive)
                    .setUptimeMillis(ring >>> 1))
            .setCache(CacheRef.newBuilder().setName(name).setVersion(version).setFormat(url))
            .setMode(
                io.herdless.internal.proto.Mode.valueOf(
                    "MODE_" + (mode.isOffer() ? Mode.LOAD : mode)))
            .setCanLoad(mode.isOffer())
            .setOffer(
                switch (mode) {
                  case OFFER -> Offer.OFFER_WAITING;
                  case IMPATIENT_OFFER -> Offer.OFFER_IMPATIENT;
                  case READY_OFFER -> Offer.OFFER_READY;
                  default -> Offer.OFFER_UNSPECIFIED;
                })
            .addAllKeys(keys.stream().map(ByteString::copyFrom).toList())
            .build()
            .toByteArray();

    assertThat(ours.toBytes()).isEqualTo(theirs);
    assertThat(KeysMessage.parse(new FieldReader(theirs)))
        .usingRecursiveComparison()
        .isEqualTo(ours);
  }

  @Property(seed = "2")
  void aFrame(
      @ForAll @IntRange(max = 300) int kind,
      @ForAll int index,
      @ForAll int length,
      @ForAll boolean loaded,
      @ForAll String errorClass,
      @ForAll String message,
      @ForAll boolean settled,
      @ForAll Optional<Flight.Notice> notice)
      throws IOException {
    FrameMessage ours =
        new FrameMessage(
            kind,
            index,
            length,
            loaded,
            errorClass,
            message,
            settled,
            !loaded,
            !settled,
            notice.orElse(null));
    byte[] theirs =
        Frame.newBuilder()
            .setKindValue(kind)
            .setIndex(index)
            .setValueLength(length)
            .setLoaded(loaded)
            .setErrorClass(errorClass)
            .setErrorMessage(message)
            .setSettled(settled)
            .setFleeting(!loaded)
            .setBarren(!settled)
            .setNotice(Notice.valueOf("NOTICE_" + notice.map(Enum::name).orElse("UNSPECIFIED")))
            .build()
            .toByteArray();

    assertThat(ours.toBytes()).isEqualTo(theirs);
    assertThat(FrameMessage.parse(new FieldReader(theirs))).isEqualTo(ours);
  }

  @Property(seed = "3")
  void aRing(@ForAll @Size(max = 8) List<String> peers, @ForAll String hash, @ForAll int replicas)
      throws IOException {
    RingPlan ours = new RingPlan(peers, hash, replicas);
    byte[] theirs =
        RingView.newBuilder()
            .addAllPeers(peers)
            .setHash(hash)
            .setReplicas(replicas)
            .build()
            .toByteArray();

    assertThat(RingMessage.toBytes(ours)).isEqualTo(theirs);
    assertThat(RingMessage.parse(new FieldReader(theirs))).isEqualTo(ours);
  }
}
