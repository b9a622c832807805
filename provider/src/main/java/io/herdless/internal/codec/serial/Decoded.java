package io.herdless.internal.codec.serial;

import io.herdless.internal.codec.types.ClassShape;
import io.herdless.internal.codec.types.Shapes;
import io.herdless.internal.codec.types.Table;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Makes what one stream has read fit for this JVM, or refuses it. */
final class Decoded {
  final Rehash rehash;
  private final Shapes shapes;
  private final List<Map.Entry<Table, Object>> tables = new ArrayList<>(0);

  Decoded(Shapes shapes) {
    this.shapes = shapes;
    rehash = new Rehash(shapes);
  }

  /** Takes an object whose fields are set, and returns it or the constant that it stands for. */
  Object finished(Object read) {
    if (!Shapes.hasShape(read)) {
      return read;
    }
    ClassShape shape = shapes.ofClass(read.getClass());
    Object object = shape.canonical(read);
    if (!shape.isConstant(object)) {
      rehash.finished(object);
      Table table = shape.table();
      if (table != null) {
        tables.add(Map.entry(table, object));
      }
    }
    return object;
  }

  /** Ends the reading, when no cycle is open any more. The consumer sees what will be hashed. */
  void settle(Consumer<@Nullable Object> beforeHashing) {
    rehash.settle(beforeHashing);
    tables.forEach(table -> table.getKey().check(table.getValue(), beforeHashing));
  }
}
