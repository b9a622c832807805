package io.herdless.internal.codec;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import com.google.protobuf.Timestamp;
import io.herdless.internal.codec.Samples.Bag;
import io.herdless.internal.codec.Samples.Box;
import io.herdless.internal.codec.Samples.Point;
import io.herdless.internal.codec.format.Formats;
import io.herdless.internal.codec.tagged.Tag;
import io.herdless.internal.codec.types.AllowList;
import io.herdless.testing.ChildJvm;
import java.io.IOException;
import java.io.Serializable;
import java.lang.ref.WeakReference;
import java.net.URL;
import java.net.URLClassLoader;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.cache.interceptor.SimpleKey;

class AllowListTest {
  private static final AtomicBoolean INITIALISED = new AtomicBoolean();

  static class Animal implements Serializable {
    private static final long serialVersionUID = 1;
    Map<String, List<? extends Toy[]>> toys = Map.of("a", List.<Toy[]>of(new Toy[] {new Toy()}));
    Serializable anything = "";
  }

  static final class Dog extends Animal {
    private static final long serialVersionUID = 1;
    Collar collar = new Collar();
  }

  static final class Toy implements Serializable {
    private static final long serialVersionUID = 1;
  }

  static final class Collar implements Serializable {
    private static final long serialVersionUID = 1;
  }

  sealed interface Shape {}

  record Square(Toy toy) implements Shape {}

  static final class Touchy implements Serializable {
    private static final long serialVersionUID = 1;

    static {
      INITIALISED.set(true);
    }
  }

  record TouchyRecord() {
    static {
      INITIALISED.set(true);
    }
  }

  private static <V> V roundTrip(Class<V> type, V value, String... allowed) {
    Held held = Samples.formats(allowed).values(type, null, true).hold(value);
    return Samples.formats(allowed).values(type, null, true).read(Held.ofBytes(held.bytes()));
  }

  private static void assertRefused(Class<?> refused, Runnable action) {
    assertThatThrownBy(action::run)
        .isInstanceOf(CodecException.class)
        .hasMessageContainingAll(
            "class " + refused.getName() + " is not allowed",
            "herdless.cache.things.allowed-classes");
  }

  @Test
  void declaredTypesBringTheirFieldsAndSubtypes() {
    assertThat(roundTrip(Animal.class, new Dog())).isInstanceOf(Dog.class);
    assertThat(roundTrip(Dog.class, new Dog()).toys.get("a").get(0)).hasSize(1);
    assertThat(roundTrip(Shape.class, new Square(new Toy()))).isInstanceOf(Square.class);
  }

  @Test
  void aFieldOfAJdkTypeDoesNotAllowItsSubtypes() {
    Dog dog = new Dog();
    dog.anything = new Bag();

    assertRefused(Bag.class, () -> roundTrip(Dog.class, dog));
  }

  @Test
  void anUntypedCacheRefusesOnTheNodeThatHasTheObjectEveryTime() {
    ValueFormat<Object> values = Samples.formats().values(Object.class, null, false);
    KeyFormat<Object> keys = Samples.formats().keys(Object.class, null);

    for (Object object :
        List.of(
            new Toy(),
            new Toy(),
            List.of(new Toy()),
            new Square(new Toy()),
            new SimpleKey(1, new Toy()))) {
      assertRefused(Toy.class, () -> values.hold(object));
      assertRefused(Toy.class, () -> keys.id(object));
    }
  }

  @Test
  void whatOneValueNeededIsNotAllowedInTheNext() {
    ValueFormat<Object> values =
        Samples.formats(Dog.class.getName()).values(Object.class, null, true);

    assertThat(values.read(values.hold(new Dog()))).isInstanceOf(Dog.class);
    assertRefused(Collar.class, () -> values.hold(new Collar()));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "io.herdless.internal.codec.AllowListTest$Toy",
        "io.herdless.internal.codec.AllowListTest.Toy",
        "io.herdless.internal.codec.*",
        "io.herdless.**"
      })
  void aMatchingPatternAllows(String pattern) {
    assertThat(roundTrip(Object.class, new Toy(), pattern)).isInstanceOf(Toy.class);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"io.herdless.internal.codec.AllowListTest", "io.herdless.*", "io.herd.**"})
  void anotherPatternDoesNot(String pattern) {
    assertRefused(Toy.class, () -> roundTrip(Object.class, new Toy(), pattern));
  }

  @Test
  void aRefusedClassIsNotInitialised() {
    ValueFormat<Point> points = Samples.formats().values(Point.class, null, true);
    byte[] name = Touchy.class.getName().getBytes(UTF_8);
    byte[] stream =
        new Sink()
            .fixed(0xACED00057372L, 6)
            .fixed(name.length, 2)
            .raw(name)
            .fixed(1, 8)
            .fixed(0x0200007870L, 5)
            .toArray();

    assertRefused(Touchy.class, () -> points.read(Samples.fromPeer(stream)));
    for (int tag : new int[] {Tag.ENUM, Tag.RECORD, Tag.MESSAGE}) {
      byte[] bytes =
          new Sink()
              .u8(0xFF)
              .u8(tag)
              .u8(Tag.NAMED_CLASS)
              .text(TouchyRecord.class.getName())
              .toArray();
      assertRefused(TouchyRecord.class, () -> points.read(Held.ofBytes(bytes)));
    }
    assertThat(INITIALISED).isFalse();
  }

  @Test
  void protobufsOwnSerializationProxyIsRefused() {
    Held held = Samples.fromPeer(Samples.serialize(Timestamp.getDefaultInstance()));

    assertThatThrownBy(() -> Samples.anyValues().read(held))
        .hasMessageContaining("SerializedForm is not allowed");
  }

  @Test
  void aRecordWithOtherComponentsIsRefused() {
    byte[] bytes = Samples.anyValues().hold(new Box(null)).bytes().clone();
    bytes[bytes.length - 2]++;

    assertThatThrownBy(() -> Samples.anyValues().read(Held.ofBytes(bytes)))
        .hasMessageContaining("has other components");
  }

  @Test
  void classesComeFromTheGivenLoaderWhichIsNotKeptAlive() throws IOException {
    WeakReference<ClassLoader> loader = decodeInOwnLoader();

    await()
        .pollDelay(Duration.ZERO)
        .until(
            () -> {
              System.gc();
              return loader.get() == null;
            });
  }

  private static WeakReference<ClassLoader> decodeInOwnLoader() throws IOException {
    URL tests = Point.class.getProtectionDomain().getCodeSource().getLocation();
    try (URLClassLoader loader = new URLClassLoader(new URL[] {tests}, null)) {
      ValueFormat<Object> values =
          new Formats("things", loader, AllowList.strict(List.of()))
              .values(Object.class, null, true);
      Object point = values.read(Held.ofBytes(Samples.anyValues().hold(new Point(1, 2)).bytes()));

      assertThat(values.read(values.hold(point)).getClass().getClassLoader() == loader).isTrue();
      assertThatThrownBy(() -> values.hold(new Point(1, 2)))
          .hasMessageContaining("a different class named");
      return new WeakReference<>(loader);
    }
  }

  /** The filter can be set once in a JVM, so this runs in one of its own. */
  static final class Filtered {
    public static void main(String[] args) {
      try {
        roundTrip(Toy.class, new Toy());
      } catch (CodecException e) {
        System.out.println(e.getMessage());
      }
    }
  }

  @Test
  void theJvmWideFilterHasItsSay() throws Exception {
    assertThat(ChildJvm.run(Filtered.class, "-Djdk.serialFilter=!" + Toy.class.getName()))
        .contains("(jdk.serialFilter) rejects " + Toy.class.getName());
  }
}
