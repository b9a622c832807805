package io.herdless.internal.codec.tagged;

import com.google.protobuf.MessageLite;
import io.herdless.internal.codec.Budget;
import io.herdless.internal.codec.Sink;
import io.herdless.internal.codec.Source;
import io.herdless.internal.codec.serial.Nodes;
import io.herdless.internal.codec.types.Classes;
import java.io.IOException;
import java.util.Collection;
import java.util.Map;
import java.util.Optional;

/** The nodes inside the Java serialization of one key or value. */
record EmbeddedNodes(Classes.Scope scope) implements Nodes {
  @Override
  public boolean hasNodeFor(Object object) {
    return object.getClass().isRecord()
        || object instanceof Collection
        || object instanceof Map
        || object instanceof Optional
        || object instanceof MessageLite;
  }

  @Override
  public byte[] write(Object object, boolean partOfKey, int depth) throws IOException {
    Sink out = new Sink();
    new TreeWriter(scope, partOfKey ? TreeWriter.Mode.PART_OF_KEY : TreeWriter.Mode.VALUE)
        .write(out, object, Object.class, depth);
    return out.toArray();
  }

  @Override
  public Object read(byte[] node, Budget budget, int depth) throws IOException {
    return new TreeReader(new Source(node), scope, budget).readWhole(depth);
  }
}
