package io.herdless.micrometer;

import static java.util.Objects.requireNonNull;

import io.herdless.internal.jcache.NodeManager;
import io.herdless.internal.stats.Tracer;
import io.micrometer.observation.Observation;
import io.micrometer.observation.ObservationRegistry;
import io.micrometer.observation.transport.Kind;
import io.micrometer.observation.transport.ReceiverContext;
import io.micrometer.observation.transport.SenderContext;
import javax.cache.CacheManager;
import org.jspecify.annotations.Nullable;

/**
 * Makes each miss an observation, {@code herdless.miss}, and each call of a loader its child,
 * {@code herdless.load}, on whichever node that runs. A hit is not observed.
 */
public final class HerdlessTracing {
  private HerdlessTracing() {}

  /**
   * Observes a manager's caches from now on.
   *
   * @param manager one of Herdless's
   * @param registry whose handlers make the spans
   */
  public static void observe(CacheManager manager, ObservationRegistry registry) {
    manager.unwrap(NodeManager.class).traceWith(new Observer(requireNonNull(registry)));
  }

  private record Observer(ObservationRegistry registry) implements Tracer {
    @Override
    public Span miss(String cache) {
      StringBuilder headers = new StringBuilder();
      SenderContext<StringBuilder> context =
          new SenderContext<>(
              (carrier, name, value) -> headers.append(name).append(':').append(value).append('\n'),
              Kind.CLIENT);
      context.setCarrier(headers);
      return new Observed(start("miss", cache, context), headers.toString());
    }

    @Override
    public Span load(String cache, String parent) {
      ReceiverContext<String> context =
          new ReceiverContext<>(
              (carrier, name) ->
                  parent
                      .lines()
                      .filter(line -> line.startsWith(name + ":"))
                      .map(line -> line.substring(name.length() + 1))
                      .findFirst()
                      .orElse(null),
              Kind.SERVER);
      context.setCarrier(parent);
      return new Observed(start("load", cache, context), "");
    }

    private Observation start(String what, String cache, Observation.Context context) {
      return Observation.createNotStarted("herdless." + what, () -> context, registry)
          .contextualName(what + " " + cache)
          .lowCardinalityKeyValue("cache", cache)
          .start();
    }
  }

  private record Observed(Observation observation, String asParent) implements Tracer.Span {
    @Override
    public void within(Runnable step) {
      observation.scoped(step);
    }

    @Override
    public void end(@Nullable Throwable failure) {
      if (failure != null && observation.getContext().getError() == null) {
        observation.error(failure);
      }
      observation.stop();
    }
  }
}
