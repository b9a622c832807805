package io.herdless.internal.transport.v1;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.herdless.internal.cluster.RingPlan;
import io.herdless.internal.transport.Protobuf;
import java.net.ProtocolException;
import java.util.ArrayList;
import java.util.List;

/** The {@code RingView} of {@code peer.proto}. */
public final class RingMessage {
  private static final int PEER = 1 << 3 | Protobuf.BYTES;
  private static final int HASH = 2 << 3 | Protobuf.BYTES;
  private static final int REPLICAS = 3 << 3 | Protobuf.VARINT;

  private static final int USUAL_BYTES = 256;

  private RingMessage() {}

  public static RingPlan parse(FieldReader in) throws ProtocolException {
    List<String> peers = new ArrayList<>();
    String hash = "";
    int replicas = 0;
    for (int tag = in.tag(); tag != 0; tag = in.tag()) {
      switch (tag) {
        case PEER -> peers.add(in.text());
        case HASH -> hash = in.text();
        case REPLICAS -> replicas = in.int32();
        default -> in.skip(tag);
      }
    }
    return new RingPlan(peers, hash, replicas);
  }

  static byte[] toBytes(RingPlan plan) {
    FieldWriter out = new FieldWriter(USUAL_BYTES);
    plan.peers().forEach(peer -> out.bytes(PEER, peer.getBytes(UTF_8)));
    return out.text(HASH, plan.hash()).uint32(REPLICAS, plan.replicas()).toBytes();
  }
}
