package com.example.released;

import io.herdless.micrometer.HerdlessMetrics;
import io.micrometer.core.instrument.Meter;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.lang.management.ManagementFactory;
import java.net.URI;
import java.util.List;
import java.util.Properties;
import java.util.Set;
import java.util.TreeSet;
import javax.cache.CacheException;
import javax.cache.CacheManager;
import javax.cache.Caching;
import javax.management.JMException;
import javax.management.JMX;
import javax.management.MBeanAttributeInfo;
import javax.management.MBeanServer;
import javax.management.ObjectName;
import javax.management.openmbean.ArrayType;
import javax.management.openmbean.CompositeType;

/** What a node shows to dashboards, and takes as settings, with a line for each thing. */
final class Surface {
  private Surface() {}

  static List<String> meters(CacheManager manager) {
    SimpleMeterRegistry registry = new SimpleMeterRegistry();
    try (HerdlessMetrics metrics = new HerdlessMetrics(manager)) {
      metrics.bindTo(registry);
      return registry.getMeters().stream()
          .map(Meter::getId)
          .map(Surface::describe)
          .distinct()
          .toList();
    }
  }

  private static String describe(Meter.Id meter) {
    return "%s %s %s %s"
        .formatted(
            meter.getType(),
            meter.getName(),
            meter.getBaseUnit(),
            meter.getTags().toString().replaceAll("http://[0-9.:]+", "URL"));
  }

  static List<String> beans() throws JMException {
    MBeanServer server = ManagementFactory.getPlatformMBeanServer();
    Set<String> lines = new TreeSet<>();
    for (String domain : List.of("io.herdless", "javax.cache")) {
      for (ObjectName bean : server.queryNames(new ObjectName(domain + ":*"), null)) {
        String kind =
            domain
                + " "
                + bean.getKeyProperty("type")
                + new TreeSet<>(bean.getKeyPropertyList().keySet());
        for (MBeanAttributeInfo attribute : server.getMBeanInfo(bean).getAttributes()) {
          // One that is listed must also be readable.
          server.getAttribute(bean, attribute.getName());
          describe(
              kind + " " + attribute.getName(),
              attribute.getDescriptor().getFieldValue(JMX.OPEN_TYPE_FIELD),
              lines);
        }
      }
    }
    return List.copyOf(lines);
  }

  private static void describe(String path, Object type, Set<String> lines) {
    if (type instanceof ArrayType<?> array) {
      describe(path + "[]", array.getElementOpenType(), lines);
    } else if (type instanceof CompositeType composite) {
      composite
          .keySet()
          .forEach(item -> describe(path + "." + item, composite.getType(item), lines));
    } else {
      lines.add(path + " " + type);
    }
  }

  /** Why a manager does not start with this property, which is left empty; nothing if it does. */
  static List<String> refusalOf(String property) {
    Properties properties = new Properties();
    List.of("herdless.self", "herdless.peers", property).forEach(name -> properties.put(name, ""));
    try {
      Caching.getCachingProvider().getCacheManager(URI.create("other"), null, properties).close();
      return List.of();
    } catch (CacheException e) {
      return e.getMessage().lines().toList();
    }
  }
}
