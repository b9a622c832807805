package com.example.store;

import org.junit.jupiter.api.extension.AfterAllCallback;
import org.junit.jupiter.api.extension.BeforeAllCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/** Spares each start of a container the digest of this module's long class path. */
final class FixedVersion implements BeforeAllCallback, AfterAllCallback {
  @Override
  public void beforeAll(ExtensionContext context) {
    System.setProperty("herdless.version", "1");
  }

  @Override
  public void afterAll(ExtensionContext context) {
    System.clearProperty("herdless.version");
  }
}
