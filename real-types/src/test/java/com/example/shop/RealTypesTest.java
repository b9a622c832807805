package com.example.shop;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.herdless.internal.codec.ValueFormat;
import io.herdless.internal.codec.format.Formats;
import io.herdless.internal.codec.types.AllowList;
import io.herdless.internal.codec.types.OwnPackages;
import io.herdless.launch.Ports;
import io.herdless.launch.Processes;
import java.io.File;
import java.io.IOException;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.FieldSource;

/** Each sample is loaded in another process, and compared here with one made the same way. */
class RealTypesTest {
  static final Set<String> NAMES = Samples.ALL.keySet();
  static final List<String> KEYS =
      NAMES.stream().filter(name -> !Samples.ALL.get(name).isEntity()).toList();

  private static Process owner;
  private static Shop shop;

  @BeforeAll
  static void start() throws IOException {
    String url = Ports.freeUrl();
    owner =
        Processes.shortLivedJava(
                List.of("-cp", Processes.classPathOf(Shop.class), Shop.class.getName(), url))
            .redirectError(new File("target/owner.log"))
            .start();
    shop = new Shop(Ports.freeUrl(), url);
    assertThat(owner.inputReader(UTF_8).readLine()).isEqualTo("ready");
  }

  @AfterAll
  static void stop() {
    owner.destroyForcibly().onExit().join();
    shop.close();
  }

  @ParameterizedTest
  @FieldSource("NAMES")
  void asAValue(String name) {
    for (int size : Samples.SIZES) {
      Object original = Shop.make(List.of(name, size));
      Object fromThePeer = shop.samples.get(List.of(name, size));
      Object fromTheMirror = shop.samples.get(List.of(name, size));

      for (Object copy : List.of(fromThePeer, fromTheMirror)) {
        if (Samples.ALL.get(name).isEntity()) {
          assertThat(Library.describe(copy, new HashSet<>()))
              .isEqualTo(Library.describe(original, new HashSet<>()));
        } else {
          assertThat(copy).as("size %d", size).isEqualTo(original);
        }
      }
    }
  }

  /** Decoding on each hit would be right too, but slower than the query. */
  @ParameterizedTest
  @FieldSource("NAMES")
  void isSharedOrKeptReadyToCopy(String name) {
    AllowList defaults = new AllowList(List.of(), OwnPackages.NONE.withOwnerOf(Shop.class), true);
    ValueFormat<Object> values =
        new Formats("samples", Shop.class.getClassLoader(), defaults)
            .values(Object.class, null, true);

    for (int size : Samples.SIZES) {
      assertThat(values.hold(Shop.make(List.of(name, size))).shared())
          .as("size %d", size)
          .isNotNull();
    }
  }

  @ParameterizedTest
  @FieldSource("KEYS")
  void asAKey(String name) {
    for (int size : Samples.SIZES) {
      Object key = Shop.make(List.of(name, size));

      assertThat(shop.echoes.get(key)).as("size %d", size).isEqualTo(key);
    }
  }
}
