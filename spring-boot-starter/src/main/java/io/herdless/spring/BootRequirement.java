package io.herdless.spring;

import io.herdless.internal.annotation.StartRefused;
import org.springframework.boot.SpringBootVersion;
import org.springframework.context.ApplicationContextInitializer;
import org.springframework.context.ConfigurableApplicationContext;

/** Stops an older Boot before it fails on a method that it lacks. */
final class BootRequirement
    implements ApplicationContextInitializer<ConfigurableApplicationContext> {
  @Override
  public void initialize(ConfigurableApplicationContext context) {
    if (!Enabling.hasRecentSpring()) {
      throw new StartRefused(
          "herdless-spring-boot-starter needs Spring Boot 3.4 or later, and this is Boot "
              + SpringBootVersion.getVersion()
              + ".",
          "Upgrade Spring Boot, or use Herdless through the JCache API with no starter.");
    }
  }
}
