package io.herdless.internal.codec.tagged;

import com.google.protobuf.MessageLite;
import io.herdless.internal.codec.Budget;
import io.herdless.internal.codec.Sink;
import io.herdless.internal.codec.Source;
import io.herdless.internal.codec.heap.Immutability;
import io.herdless.internal.codec.serial.Census;
import io.herdless.internal.codec.serial.Forms;
import io.herdless.internal.codec.serial.Nodes;
import io.herdless.internal.codec.serial.Records;
import io.herdless.internal.codec.serial.Sharing;
import io.herdless.internal.codec.types.Classes;
import java.io.IOException;
import java.lang.reflect.Method;
import java.util.Collection;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** What the nodes and the Java serialization streams of one key or value share. */
record EmbeddedNodes(
    Classes.Scope scope,
    Forms forms,
    @Nullable Census census,
    @Nullable Sharing sharing,
    @Nullable Records records,
    KeyOrder order)
    implements Nodes {
  @Override
  public boolean isImmutableLeaf(Class<?> type) {
    return Leaf.ofType(type) != null && Immutability.holdsForAll(type);
  }

  @Override
  public boolean hasNodeFor(Object object) {
    return object.getClass().isRecord()
        || object instanceof Collection
        || object instanceof Map
        || object instanceof Optional
        || object instanceof MessageLite
        || (object instanceof Method && scope.isKey());
  }

  @Override
  public byte[] write(Object object, boolean partOfKey, int depth) throws IOException {
    Sink out = new Sink();
    new TreeWriter(this, partOfKey ? TreeWriter.Mode.PART_OF_KEY : TreeWriter.Mode.VALUE)
        .write(out, object, Object.class, depth);
    return out.toArray();
  }

  @Override
  public Object read(byte[] node, Budget budget, int depth) throws IOException {
    return new TreeReader(new Source(node), this, budget).readWhole(depth);
  }
}
