// Added to the jar once the bundled libraries are in it.
module io.herdless {
  requires transitive cache.api;
  requires com.google.protobuf;
  requires java.logging;
  requires java.management;
  requires java.naming;
  requires jdk.management;
  requires jdk.unsupported;
  requires static jakarta.servlet;
  requires static micrometer.core;
  requires static micrometer.observation;
  requires static org.jgroups;

  exports io.herdless;
  exports io.herdless.micrometer;
  exports io.herdless.spi;

  exports io.herdless.internal.annotation to
      io.herdless.cdi,
      io.herdless.guice,
      io.herdless.spring;
  exports io.herdless.internal to
      io.herdless.spring;
  exports io.herdless.internal.cache to
      io.herdless.spring;
  exports io.herdless.internal.codec.types to
      io.herdless.spring;
  exports io.herdless.internal.jcache to
      io.herdless.spring;
  exports io.herdless.internal.load to
      io.herdless.spring;
  exports io.herdless.internal.method to
      io.herdless.guice,
      io.herdless.spring;
  exports io.herdless.internal.node to
      io.herdless.spring;
  exports io.herdless.internal.settings to
      io.herdless.spring;

  // JMX calls an MXBean's methods from an unnamed module of its own.
  opens io.herdless.internal.status;

  provides javax.cache.spi.CachingProvider with
      io.herdless.spi.HerdlessCachingProvider;
}
