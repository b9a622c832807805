package io.herdless.internal.codec;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.herdless.Codec;
import io.herdless.HerdlessCacheManager;
import io.herdless.internal.codec.format.Formats;
import io.herdless.internal.codec.tagged.Tag;
import io.herdless.internal.codec.types.AllowList;
import io.herdless.internal.codec.types.OwnPackages;
import io.herdless.internal.codec.types.Shapes;
import io.herdless.testing.TestFleet;
import io.herdless.testing.TestOrigin;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.ObjectOutputStream;
import java.net.Socket;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ForkJoinPool;
import javax.cache.CacheException;
import org.example.foreign.Harmless;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What bytes can make a node create, with the default settings. */
class GuardTest {
  private final ValueFormat<Object> values = Samples.ordinary().values(Object.class, null, true);

  static final class Plain {
    Object content;

    Plain(Object content) {
      this.content = content;
    }
  }

  @Test
  void aForeignClassIsRefusedBeforeItIsInitialised() throws IOException {
    String serializable = Harmless.class.getName() + "$Touchy";
    String plain = Harmless.class.getName() + "$PlainTouchy";
    byte[] descriptor =
        new Sink()
            .fixed(0xACED00057372L, 6)
            .fixed(serializable.length(), 2)
            .raw(serializable.getBytes(UTF_8))
            .fixed(1, 8)
            .fixed(0x0200007870L, 5)
            .toArray();
    KeyFormat<Object> keys = Samples.ordinary().keys(Object.class, null);
    Object key =
        keys.idOfBytes(
            new Sink()
                .u8(0xFF)
                .u8(Tag.OBJECT)
                .u8(Tag.NAMED_CLASS)
                .text(plain)
                .fixed(0, 4)
                .toArray());

    assertThatThrownBy(() -> values.read(Samples.fromPeer(descriptor)))
        .hasMessageContaining(serializable + " is not allowed");
    assertThatThrownBy(() -> values.read(standInFor(plain)))
        .hasMessageContaining(plain + " is not allowed");
    assertThatThrownBy(() -> keys.key(key)).hasMessageContaining(plain + " is not allowed");
    assertThat(System.getProperty(Harmless.INITIALISED)).isNull();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "java.lang.Thread",
        "java.lang.ProcessBuilder",
        "io.herdless.internal.runtime.NodeLog",
        "io.herdless.internal.bundled.netty.bootstrap.ServerBootstrap",
        "org.springframework.context.support.GenericApplicationContext"
      })
  void soAreTheJdksHerdlesssOwnAndALibrarysOtherClasses(String name) {
    assertThatThrownBy(() -> values.read(standInFor(name)))
        .hasMessageContaining(name + " is not allowed");
  }

  @Test
  void aClassWithHooksCannotBeBuiltAroundThem() {
    int fingerprint = new Shapes().ofClass(org.springframework.util.MimeType.class).fingerprint();

    assertThatThrownBy(
            () -> values.read(standInFor("org.springframework.util.MimeType", fingerprint)))
        .hasMessageContaining("not the kind of class");
  }

  @Test
  void aForeignClassThatNothingDeclaresIsRefusedWithALineToPaste() {
    Plain plain = new Plain(new Harmless.Money());
    String classes = Harmless.Money.class.getName() + "," + Harmless.Unit.class.getName();

    assertThatThrownBy(() -> values.hold(List.of(plain)))
        .hasMessageEndingWith("herdless.cache.things.allowed-classes=" + classes);

    AllowList pasted =
        new AllowList(List.of(classes.split(",")), OwnPackages.NONE.withOwnerOf(Plain.class), true);
    ValueFormat<Object> allowing =
        new Formats("things", getClass().getClassLoader(), pasted).values(Object.class, null, true);
    assertThat(allowing.read(allowing.hold(plain))).usingRecursiveComparison().isEqualTo(plain);
  }

  @Test
  void aLiveResourceIsRefusedWithThePathToIt() {
    for (Object live :
        List.of(new Thread(), InputStream.nullInputStream(), new Socket(), new ForkJoinPool())) {
      Plain value = new Plain(new ArrayList<>(List.of("a", new Plain(Map.of("key", live)))));

      assertThatThrownBy(() -> values.hold(value))
          .isInstanceOf(CodecException.class)
          .hasMessageContainingAll(
              live.getClass().getName(),
              "at GuardTest$Plain.content[1].content.values[0],",
              "live resource");
    }
    assertThatThrownBy(() -> values.hold(new Plain((Runnable) () -> {})))
        .hasMessageContainingAll("Plain.content", "lambda");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "org",
        "com",
        "io",
        "com.google",
        "org.apache",
        "io.github",
        "uk.co",
        "org.springframework"
      })
  void aSharedRootIsNeverAnApplication(String root) {
    try (HerdlessCacheManager node = TestFleet.manager("application-packages=" + root)) {
      assertThatThrownBy(() -> TestFleet.cache(node, TestOrigin.plain()))
          .isInstanceOf(CacheException.class)
          .hasMessageContaining("'" + root + "'");
    }
  }

  @Test
  void theOwnerOfAClassIsItsOrganisationButNeverALibrary() {
    assertThat(OwnPackages.NONE.withOwnerOf(Harmless.class).roots())
        .containsExactly("org.example.");
    assertThat(
            OwnPackages.NONE
                .withOwnerOf(org.apache.commons.logging.Log.class)
                .withOwnerOf(org.springframework.cache.Cache.class)
                .withDeclared(com.google.gson.JsonObject.class)
                .withDeclared(List.class)
                .withOwnerOf(Codec.class)
                .roots())
        .isEmpty();
  }

  @Test
  void sharingInsideStandInsIsBoundedToo() {
    Set<Object> root = new HashSet<>();
    Set<Object> left = root;
    Set<Object> right = new HashSet<>();
    for (int i = 0; i < 60; i++) {
      Set<Object> one = new HashSet<>(Set.of("x"));
      Set<Object> other = new HashSet<>();
      Collections.addAll(left, one, other);
      Collections.addAll(right, one, other);
      left = one;
      right = other;
    }

    assertThatThrownBy(() -> values.hold(new Plain(root)))
        .hasMessageContaining("too many references");
  }

  private static Held standInFor(String className) throws IOException {
    return standInFor(className, 0);
  }

  private static Held standInFor(String className, int fingerprint) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (ObjectOutputStream out = new ObjectOutputStream(bytes)) {
      out.writeObject(
          new StandIn(
              () -> {
                out.writeByte(1);
                out.writeInt(-1);
                out.writeUTF(className);
                out.writeInt(fingerprint);
              }));
    }
    return Samples.fromPeer(bytes.toByteArray());
  }
}
