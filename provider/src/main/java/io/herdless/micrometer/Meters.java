package io.herdless.micrometer;

import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.Meter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.TimeGauge;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.function.DoubleSupplier;
import org.jspecify.annotations.Nullable;

/** The meters of one cache or peer, which leave their registry together. */
final class Meters {
  /** A registry holds a meter's source only weakly. */
  private record Registered(Meter meter, DoubleSupplier source) {}

  private final MeterRegistry registry;
  private final Tags tags;
  private final List<Registered> registered;

  Meters(MeterRegistry registry, Tags tags) {
    this(registry, tags, new ArrayList<>());
  }

  private Meters(MeterRegistry registry, Tags tags, List<Registered> registered) {
    this.registry = registry;
    this.tags = tags;
    this.registered = registered;
  }

  /** Registers with one more tag, into the same set. */
  Meters tagged(String tag, String value) {
    return new Meters(registry, tags.and(tag, value), registered);
  }

  void counter(String name, @Nullable String unit, String description, DoubleSupplier source) {
    keep(
        FunctionCounter.builder(name, source, DoubleSupplier::getAsDouble)
            .baseUnit(unit)
            .description(description)
            .tags(tags)
            .register(registry),
        source);
  }

  void gauge(String name, @Nullable String unit, String description, DoubleSupplier source) {
    keep(
        Gauge.builder(name, source, DoubleSupplier::getAsDouble)
            .baseUnit(unit)
            .description(description)
            .tags(tags)
            .register(registry),
        source);
  }

  void timeGauge(String name, String description, DoubleSupplier nanos) {
    keep(
        TimeGauge.builder(name, nanos, TimeUnit.NANOSECONDS, DoubleSupplier::getAsDouble)
            .description(description)
            .tags(tags)
            .register(registry),
        nanos);
  }

  void remove() {
    registered.forEach(each -> registry.remove(each.meter));
  }

  private void keep(Meter meter, DoubleSupplier source) {
    registered.add(new Registered(meter, source));
  }
}
