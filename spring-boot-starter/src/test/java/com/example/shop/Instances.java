package com.example.shop;

import io.herdless.launch.Ports;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.context.ConfigurableApplicationContext;

/** Application contexts in this JVM, each with a node on a real socket. */
final class Instances implements AutoCloseable {
  /** Caffeine is on the tests' class path, so Herdless would otherwise leave the caches to it. */
  static final String ALL_CACHES = "--herdless.spring.caches=*";

  final List<ConfigurableApplicationContext> contexts = new ArrayList<>();

  static Instances fleet(int size, Class<?> application, String... arguments) {
    Instances fleet = new Instances();
    List<String> urls = Ports.freeUrls(size);
    for (String self : urls) {
      // A busy machine must not look like a dead peer.
      Stream<String> ring =
          Stream.of(
              "--herdless.self=" + self,
              "--herdless.peers=" + String.join(",", urls),
              "--herdless.peer-timeout=30s");
      fleet.start(application, Stream.concat(ring, Stream.of(arguments)).toArray(String[]::new));
    }
    return fleet;
  }

  ConfigurableApplicationContext start(Class<?> application, String... arguments) {
    return start(new SpringApplicationBuilder(application), arguments);
  }

  ConfigurableApplicationContext start(SpringApplicationBuilder application, String... arguments) {
    ConfigurableApplicationContext context =
        application
            .properties("spring.main.banner-mode=off")
            .registerShutdownHook(false)
            .run(arguments);
    contexts.add(context);
    return context;
  }

  @Override
  public void close() {
    contexts.forEach(ConfigurableApplicationContext::close);
  }
}
