package io.herdless.micrometer;

import static io.herdless.testing.Callers.results;
import static io.herdless.testing.TestFleet.keys;
import static org.assertj.core.api.Assertions.assertThat;

import io.herdless.HerdlessCacheManager;
import io.herdless.launch.Ports;
import io.herdless.testing.Callers;
import io.herdless.testing.ChildJvm;
import io.herdless.testing.TestFleet;
import io.herdless.testing.TestOrigin;
import io.micrometer.observation.Observation;
import io.micrometer.observation.ObservationHandler;
import io.micrometer.observation.ObservationRegistry;
import io.micrometer.tracing.handler.DefaultTracingObservationHandler;
import io.micrometer.tracing.handler.PropagatingReceiverTracingObservationHandler;
import io.micrometer.tracing.handler.PropagatingSenderTracingObservationHandler;
import io.micrometer.tracing.otel.bridge.OtelCurrentTraceContext;
import io.micrometer.tracing.otel.bridge.OtelPropagator;
import io.micrometer.tracing.otel.bridge.OtelTracer;
import io.opentelemetry.api.trace.propagation.W3CTraceContextPropagator;
import io.opentelemetry.context.propagation.ContextPropagators;
import io.opentelemetry.sdk.testing.exporter.InMemorySpanExporter;
import io.opentelemetry.sdk.trace.SdkTracerProvider;
import io.opentelemetry.sdk.trace.data.SpanData;
import io.opentelemetry.sdk.trace.export.SimpleSpanProcessor;
import java.io.IOException;
import java.util.List;
import javax.cache.Cache;
import org.junit.jupiter.api.Test;

/** This process owns every key, and another asks for them from many threads. */
class HerdlessTracingTest {
  private static final int GETS = 200;

  @Test
  void eachLoadIsTheChildOfItsMissInAnotherProcessAlsoInABatch() throws IOException {
    String owner = Ports.freeUrl();
    InMemorySpanExporter spans = InMemorySpanExporter.create();
    try (HerdlessCacheManager node = TestFleet.manager("self=" + owner, "peers=" + owner)) {
      HerdlessTracing.observe(node, registry(spans));
      TestFleet.cache(node, TestOrigin.plain());

      List<String> printed =
          ChildJvm.run(Asker.class, List.of(owner, Ports.freeUrl()), "-XX:TieredStopAtLevel=1")
              .lines()
              .toList();

      assertThat(printed).contains("batched true", "misses with a parent " + GETS);
      assertThat(spans.getFinishedSpanItems())
          .hasSize(GETS)
          .allMatch(span -> span.getName().equals("load test"))
          .map(span -> "miss " + span.getTraceId() + " " + span.getParentSpanId())
          .containsExactlyInAnyOrderElementsOf(
              printed.stream().filter(line -> line.startsWith("miss ")).toList());
    }
  }

  static final class Asker {
    private Asker() {}

    public static void main(String[] args) {
      InMemorySpanExporter spans = InMemorySpanExporter.create();
      ObservationRegistry registry = registry(spans);
      try (Callers callers = new Callers();
          HerdlessCacheManager node =
              TestFleet.manager("self=" + args[1], "peers=" + args[0], "peer-timeout=20s")) {
        HerdlessTracing.observe(node, registry);
        Cache<String, String> cache = TestFleet.cache(node, TestOrigin.plain());
        results(
            keys(GETS).stream()
                .map(
                    key ->
                        callers.start(
                            () ->
                                Observation.createNotStarted("request", registry)
                                    .observe(() -> cache.get(key) + cache.get(key))))
                .toList());
        List<SpanData> misses =
            spans.getFinishedSpanItems().stream()
                .filter(span -> span.getName().equals("miss test"))
                .toList();
        misses.forEach(
            span -> System.out.println("miss " + span.getTraceId() + " " + span.getSpanId()));
        System.out.println(
            "misses with a parent "
                + misses.stream().filter(span -> span.getParentSpanContext().isValid()).count());
        System.out.println("batched " + (node.peerStatistics().get(0).requests() < GETS));
      }
    }
  }

  private static ObservationRegistry registry(InMemorySpanExporter spans) {
    var otel =
        SdkTracerProvider.builder()
            .addSpanProcessor(SimpleSpanProcessor.create(spans))
            .build()
            .get("test");
    OtelTracer tracer = new OtelTracer(otel, new OtelCurrentTraceContext(), event -> {});
    OtelPropagator propagator =
        new OtelPropagator(
            ContextPropagators.create(W3CTraceContextPropagator.getInstance()), otel);
    ObservationRegistry registry = ObservationRegistry.create();
    registry
        .observationConfig()
        .observationHandler(
            new ObservationHandler.FirstMatchingCompositeObservationHandler(
                new PropagatingSenderTracingObservationHandler<>(tracer, propagator),
                new PropagatingReceiverTracingObservationHandler<>(tracer, propagator),
                new DefaultTracingObservationHandler(tracer)));
    return registry;
  }
}
