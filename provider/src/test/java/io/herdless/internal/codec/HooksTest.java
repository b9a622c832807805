package io.herdless.internal.codec;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import java.io.IOException;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.io.Serializable;
import java.util.LinkedList;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** Whatever a class's serialization hooks do, a hit is like the decoded value. */
@SuppressWarnings({"serial", "UnusedMethod", "JdkObsolete"})
class HooksTest {
  static class Packed implements Serializable {
    private transient List<String> tags = List.of("a", "b");
    private String packed;

    private void writeObject(ObjectOutputStream out) throws IOException {
      packed = tags == null ? null : String.join(",", tags);
      out.defaultWriteObject();
    }

    @Override
    public String toString() {
      return packed;
    }
  }

  static class Counted implements Serializable {
    private int reads;

    private void readObject(ObjectInputStream in) throws IOException, ClassNotFoundException {
      in.defaultReadObject();
      reads++;
    }

    @Override
    public String toString() {
      return "read " + reads;
    }
  }

  static class Line implements Serializable {
    private final List<Line> order;
    private transient int of;

    Line(List<Line> order) {
      this.order = order;
    }

    private void readObject(ObjectInputStream in) throws IOException, ClassNotFoundException {
      in.defaultReadObject();
      in.registerValidation(() -> of = order.size(), 0);
    }

    @Override
    public String toString() {
      return "one of " + of;
    }
  }

  static class Word implements Serializable {
    private final transient int length;

    Word(int length) {
      this.length = length;
    }

    @Override
    public String toString() {
      return length + " letters";
    }
  }

  static class Draft implements Serializable {
    private Object readResolve() {
      return new Word(3);
    }
  }

  static List<Arguments> values() {
    List<Line> order = new LinkedList<>();
    order.add(new Line(order));
    order.add(new Line(order));
    return List.of(
        arguments(new Packed(), "a,b"),
        arguments(new Counted(), "read 1"),
        arguments(order, "[one of 2, one of 2]"),
        arguments(new Draft(), "3 letters"));
  }

  @ParameterizedTest
  @MethodSource("values")
  void aHitAndTheFirstReadAreAsDecoded(Object value, String text) {
    ValueFormat<Object> values = Samples.ordinary().values(Object.class, null, true);
    Held bytes = Held.ofBytes(values.hold(value).bytes());
    Object first = values.read(bytes);

    Held held = values.hold(bytes, first);

    assertThat(first).hasToString(text);
    assertThat(values.read(held)).hasToString(text);
  }
}
