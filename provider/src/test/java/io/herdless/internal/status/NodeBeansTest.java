package io.herdless.internal.status;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.herdless.testing.TestFleet;
import io.herdless.testing.TestOrigin;
import java.lang.management.ManagementFactory;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import javax.cache.CacheException;
import javax.cache.CacheManager;
import javax.cache.configuration.MutableConfiguration;
import javax.management.JMException;
import javax.management.MBeanServer;
import javax.management.ObjectName;
import org.junit.jupiter.api.Test;

class NodeBeansTest {
  private final MBeanServer server = ManagementFactory.getPlatformMBeanServer();
  private final Set<ObjectName> before = server.queryNames(null, null);

  @Test
  void anyCacheNameGivesABeanOfItsOwnUntilTheCacheGoes() throws JMException {
    List<String> names = List.of("", "*", "?", "a,b=c", "a.b.c", "a:b", "\"", "\\", "a\nb");
    try (CacheManager manager = TestFleet.manager()) {
      for (String name : names) {
        manager.createCache(name, new MutableConfiguration<>());
        ObjectName bean = only("io.herdless:type=Cache,name=" + ObjectName.quote(name) + ",*");
        assertThat(server.getAttribute(bean, "Name")).isEqualTo(name);
      }
      assertThat(added("io.herdless:*")).hasSize(names.size() + 1);
      assertThat(added("javax.cache:*")).isEmpty();

      names.forEach(manager::destroyCache);
      assertThat(added("io.herdless:type=Cache,*")).isEmpty();
    }
    assertThat(added("io.herdless:*")).isEmpty();
  }

  @Test
  void managersInOneJvmKeepTheirOwnBeans() throws JMException {
    String declared = "cache.same.key-type=java.lang.String";
    try (CacheManager kept = TestFleet.manager(declared, "version=kept")) {
      try (CacheManager closed = TestFleet.manager(declared, "version=closed")) {
        assertThat(added("io.herdless:type=Node,*")).hasSize(2);
        assertThat(added("io.herdless:type=Cache,*")).hasSize(2);
      }

      assertThat(server.getAttribute(only("io.herdless:type=Cache,*"), "Version"))
          .isEqualTo("kept");
      ObjectName node = only("io.herdless:type=Node,*");
      assertThat(node.getKeyProperty("node")).matches("\"local(#\\d+)?\"");
      assertThat(server.getAttribute(node, "Url")).isNull();
      assertThat(server.getAttribute(node, "Share")).isEqualTo(1.0);
      assertThat((Object[]) server.getAttribute(node, "Peers")).isEmpty();
    }
  }

  @Test
  void aCacheThatIsCreatedAgainCountsFromZero() throws JMException {
    try (var manager = TestFleet.manager()) {
      TestFleet.cache(manager, TestOrigin.plain()).get("key");
      ObjectName bean = only("io.herdless:type=Cache,*");
      assertThat(server.getAttribute(bean, "Loads")).isEqualTo(1L);

      manager.destroyCache("test");
      TestFleet.cache(manager, TestOrigin.plain());

      assertThat(server.getAttribute(bean, "Loads")).isEqualTo(0L);
    }
  }

  @Test
  void aNodeThatCannotStartLeavesNoBeanAndTakesNone() throws JMException {
    try (TestFleet fleet = TestFleet.start(1)) {
      assertThatThrownBy(() -> TestFleet.manager("self=" + fleet.url(0)))
          .isInstanceOf(CacheException.class);

      assertThat(server.getAttribute(only("io.herdless:*"), "Url")).isEqualTo(fleet.url(0));
    }
    assertThat(added("io.herdless:*")).isEmpty();
  }

  private ObjectName only(String pattern) throws JMException {
    Set<ObjectName> names = added(pattern);
    assertThat(names).hasSize(1);
    return names.iterator().next();
  }

  private Set<ObjectName> added(String pattern) throws JMException {
    Set<ObjectName> names = new HashSet<>(server.queryNames(new ObjectName(pattern), null));
    names.removeAll(before);
    return names;
  }
}
