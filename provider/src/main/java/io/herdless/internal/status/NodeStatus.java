package io.herdless.internal.status;

import io.herdless.internal.Text;
import io.herdless.internal.cache.Group;
import io.herdless.internal.cache.Groups;
import io.herdless.internal.cluster.Cluster;
import io.herdless.internal.cluster.RingPlan;
import io.herdless.internal.codec.KeyFormat;
import io.herdless.internal.peer.CacheId;
import io.herdless.internal.peer.Peer;
import io.herdless.internal.runtime.NodeLog;
import io.herdless.internal.status.Status.KeyOwner;
import io.herdless.internal.status.Status.Ownership;
import io.herdless.internal.transport.v1.StatusPages;
import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Gathers a node's status, and loads nothing. The JSON is what it already knows, and the page asks
 * the peers.
 */
public record NodeStatus(Cluster cluster, Groups groups, NodeLog log, Reporter reporter)
    implements StatusPages {
  @Override
  public String json(@Nullable Query query) {
    return StatusJson.of(gather(query));
  }

  @Override
  public String html(@Nullable Query query) {
    // First, since it may find a peer down.
    Survey survey = Survey.of(cluster, reporter.report());
    return StatusPage.of(gather(query), survey, cluster::lastHeardFrom);
  }

  @Override
  public byte[] report() {
    return reporter.report().toBytes();
  }

  private Status gather(@Nullable Query query) {
    RingPlan plan = cluster.plan();
    List<Status.Cache> caches = groups.all().stream().map(NodeStatus::describe).toList();
    return new Status(
        Instant.now(),
        plan.hash(),
        plan.replicas(),
        Status.nodesOf(cluster),
        caches,
        log.problems(),
        query == null ? null : ownership(cacheNamed(query.cache(), caches), query.key()));
  }

  private static Status.Cache describe(Group<?, ?> group) {
    CacheId id = group.owner().id();
    return new Status.Cache(id.name(), id.version(), group.statistics());
  }

  /** A form cannot send a control character as it is, so a name may come as the page shows it. */
  private String cacheNamed(String given, List<Status.Cache> caches) {
    return groups.find(given) != null
        ? given
        : caches.stream()
            .map(Status.Cache::name)
            .filter(name -> Text.oneLine(name).equals(given))
            .findFirst()
            .orElse(given);
  }

  private Ownership ownership(String cache, String key) {
    KeyFormat<?> format = groups.keysOf(cache);
    if (format == null) {
      return new Ownership(cache, key, List.of(), "This node has no cache of that name.");
    }
    try {
      List<KeyOwner> owners = TypedKeys.read(key, format).stream().map(this::ownerOf).toList();
      return new Ownership(cache, key, owners, null);
    } catch (TypedKeys.Unreadable e) {
      return new Ownership(cache, key, List.of(), e.getMessage());
    }
  }

  private KeyOwner ownerOf(TypedKeys.Reading key) {
    Peer next = cluster.route(key.bytes).next();
    return new KeyOwner(
        key.type, cluster.ownerOf(key.bytes), next == null ? cluster.self() : next.url());
  }
}
