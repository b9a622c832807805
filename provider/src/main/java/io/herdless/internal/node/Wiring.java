package io.herdless.internal.node;

import io.herdless.internal.jcache.Application;
import io.herdless.internal.jcache.Node;
import io.herdless.internal.jcache.NodeManager;
import io.herdless.internal.settings.Settings;
import java.util.List;
import java.util.function.Consumer;

/** Makes a cache manager and its node. */
public final class Wiring {
  private Wiring() {}

  /**
   * Returns a manager whose caches can be created before {@link NodeManager#start} lets peers in.
   */
  public static NodeManager unstarted(
      NodeManager.Identity identity, Consumer<NodeManager> onClose) {
    ClassLoader classLoader = identity.classLoader();
    Settings settings =
        Settings.load(
            identity.uri(), Application.classLoader(classLoader, List.of()), identity.properties());
    String self = settings.node().self();
    Node node =
        self == null
            ? new SingleNode(settings.node(), classLoader)
            : new FleetNode(self, settings.node(), classLoader);
    return new NodeManager(identity, settings, node, onClose);
  }
}
