package io.herdless.internal.discovery;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.herdless.Discovery;
import io.herdless.internal.settings.Pasted;
import io.herdless.internal.settings.PeerUrls;
import io.herdless.internal.settings.Protocol;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.net.URL;
import java.net.URLConnection;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.List;
import java.util.SortedSet;
import java.util.TreeSet;
import javax.cache.CacheException;
import org.jgroups.Address;
import org.jgroups.JChannel;
import org.jgroups.View;
import org.jgroups.util.ExtendedUUID;

/**
 * The members of a JGroups cluster.
 *
 * <p>Each member's URL is part of its JGroups address, so a view is the whole list: no message is
 * sent, and no member is ever known without its URL. This is the only class that needs JGroups.
 */
final class JGroupsDiscovery implements Discovery {
  static final String CLUSTER = "herdless";

  private static final String URL_KEY = "herdless";
  private static final int LONGEST_URL = 255;

  private final byte[] stack;
  private final String self;
  private final Protocol protocol;

  private JChannel channel;

  private JGroupsDiscovery(byte[] stack, String self, Protocol protocol) throws IOException {
    this.stack = stack;
    this.self = self;
    this.protocol = protocol;
    this.channel = newChannel(stack, self);
  }

  /** Builds the stack, so that a bad one stops start-up. The first lookup joins the cluster. */
  static Discovery open(String config, String self, Protocol protocol, ClassLoader classLoader) {
    try {
      if (self.getBytes(UTF_8).length > LONGEST_URL) {
        throw new IOException("herdless.self is longer than " + LONGEST_URL + " bytes");
      }
      return new JGroupsDiscovery(readStack(config, classLoader), self, protocol);
    } catch (IOException | InvalidPathException e) {
      throw new CacheException(
          "Cannot use the JGroups stack %s in herdless.peers: %s"
              .formatted(Pasted.quote(config), e.getMessage()),
          e);
    }
  }

  @Override
  public List<String> peers() throws IOException {
    View view = channel.isConnected() ? channel.getView() : join();
    SortedSet<String> urls = new TreeSet<>();
    for (Address member : view.getMembers()) {
      byte[] written = member instanceof ExtendedUUID extended ? extended.get(URL_KEY) : null;
      if (written != null) {
        try {
          String url = PeerUrls.normalize(new String(written, UTF_8), protocol);
          PeerUrls.checkScheme(url, self);
          urls.add(url);
        } catch (IllegalArgumentException e) {
          throw new IOException("a member is unfit: " + e.getMessage(), e);
        }
      }
    }
    return List.copyOf(urls);
  }

  @Override
  public void close() {
    channel.close();
  }

  private View join() throws IOException {
    if (channel.isClosed()) {
      channel = newChannel(stack, self);
    }
    try {
      return channel.connect(CLUSTER).getView();
    } catch (Exception e) {
      // Part of the stack may have started, so the next try takes a new one.
      channel.close();
      throw new IOException(e.toString(), e);
    }
  }

  private static JChannel newChannel(byte[] stack, String self) throws IOException {
    try {
      return new JChannel(new ByteArrayInputStream(stack))
          .name(self)
          .addAddressGenerator(() -> ExtendedUUID.randomUUID().put(URL_KEY, self.getBytes(UTF_8)));
    } catch (Exception e) {
      throw new IOException("JGroups refuses it: " + e, e);
    }
  }

  private static byte[] readStack(String config, ClassLoader classLoader) throws IOException {
    String name = config.replaceFirst("^(file|classpath):", "");
    if (!config.startsWith("classpath:") && Files.isRegularFile(Path.of(name))) {
      return Files.readAllBytes(Path.of(name));
    }
    URL resource =
        config.startsWith("file:") ? null : classLoader.getResource(name.replaceFirst("^/+", ""));
    if (resource == null) {
      throw new IOException("there is no such file or class path resource");
    }
    URLConnection connection = resource.openConnection();
    connection.setUseCaches(false);
    try (InputStream in = connection.getInputStream()) {
      return in.readAllBytes();
    }
  }
}
