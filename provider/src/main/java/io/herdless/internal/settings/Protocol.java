package io.herdless.internal.settings;

/** What the nodes of a fleet speak to each other. */
public enum Protocol {
  NATIVE,
  GROUPCACHE
}
