package io.herdless.examples.demo;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.Properties;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class OptionsTest {
  @ParameterizedTest
  @CsvSource({
    "demo.key, keys.txt, is unknown",
    "demo.keys, missing.txt, missing.txt is not a file",
    "demo.keys, ., is not a file",
    "demo.stay, maybe, is true or false",
    "demo.user, shop, needs -Ddemo.jdbc"
  })
  void aBadSwitchIsNamed(String name, String value, String complaint) {
    Properties given = new Properties();
    given.setProperty(name, value);

    assertThatThrownBy(() -> Options.parse(given))
        .isInstanceOf(DemoException.class)
        .hasMessageContainingAll("-D" + name, complaint);
  }
}
