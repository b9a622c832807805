package io.herdless.internal.transport;

import java.security.GeneralSecurityException;
import java.security.KeyStore;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.TrustManagerFactory;
import javax.net.ssl.X509TrustManager;
import org.jspecify.annotations.Nullable;

/**
 * A node's certificate and whom it trusts, for its client and its server alike.
 *
 * @param clientAuth whether a request needs a trusted certificate
 */
public record Tls(SSLContext context, X509TrustManager trust, boolean clientAuth) {
  /** With no trust store, the JVM's own is used. */
  public static Tls of(
      KeyStore keyStore, char[] password, @Nullable KeyStore trustStore, boolean clientAuth)
      throws GeneralSecurityException {
    KeyManagerFactory keys = KeyManagerFactory.getInstance(KeyManagerFactory.getDefaultAlgorithm());
    keys.init(keyStore, password);
    TrustManagerFactory trust =
        TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
    trust.init(trustStore);
    SSLContext context = SSLContext.getInstance("TLS");
    context.init(keys.getKeyManagers(), trust.getTrustManagers(), null);
    return new Tls(context, (X509TrustManager) trust.getTrustManagers()[0], clientAuth);
  }

  /** Asks for a certificate without insisting, since a health probe has none. Requests insist. */
  public SSLEngine serverEngine() {
    SSLEngine engine = context.createSSLEngine();
    engine.setUseClientMode(false);
    engine.setEnabledProtocols(new String[] {"TLSv1.3", "TLSv1.2"});
    engine.setWantClientAuth(clientAuth);
    return engine;
  }
}
