package io.herdless.internal.settings;

import static io.herdless.internal.settings.Property.SELF;
import static io.herdless.internal.settings.Property.TLS_CA;
import static io.herdless.internal.settings.Property.TLS_CERTIFICATE;
import static io.herdless.internal.settings.Property.TLS_CLIENT_AUTH;
import static io.herdless.internal.settings.Property.TLS_KEY_STORE;
import static io.herdless.internal.settings.Property.TLS_KEY_STORE_PASSWORD;
import static io.herdless.internal.settings.Property.TLS_KEY_STORE_PASSWORD_FILE;
import static io.herdless.internal.settings.Property.TLS_PRIVATE_KEY;
import static io.herdless.internal.settings.Property.TLS_TRUST_STORE;
import static io.herdless.internal.settings.Property.TLS_TRUST_STORE_PASSWORD;
import static io.herdless.internal.settings.Property.TLS_TRUST_STORE_PASSWORD_FILE;

import io.herdless.internal.settings.TlsSettings.TlsFile;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Parses the {@code herdless.tls.} properties, and checks them against each other. */
final class TlsParser {
  private final Function<Property, Setting> settings;

  TlsParser(Function<Property, Setting> settings) {
    this.settings = settings;
  }

  @Nullable TlsSettings parse(@Nullable String self) {
    boolean clientAuth = get(TLS_CLIENT_AUTH).parse(Values::flag);
    Property identity = either(TLS_KEY_STORE, TLS_CERTIFICATE);
    Property trust = either(TLS_TRUST_STORE, TLS_CA);
    String withKey = "with this node's key and certificate";
    String orPem = "; or for PEM files herdless.tls.certificate and herdless.tls.private-key";
    needs(
        either(TLS_KEY_STORE_PASSWORD, TLS_KEY_STORE_PASSWORD_FILE),
        TLS_KEY_STORE,
        "the file that it opens");
    needs(
        either(TLS_TRUST_STORE_PASSWORD, TLS_TRUST_STORE_PASSWORD_FILE),
        TLS_TRUST_STORE,
        "the file that it opens");
    needs(TLS_CERTIFICATE, TLS_PRIVATE_KEY, "which may be the same file");
    needs(TLS_PRIVATE_KEY, TLS_CERTIFICATE, "which may be the same file");
    needs(trust, identity, withKey + orPem);
    if (clientAuth) {
      needs(
          TLS_CLIENT_AUTH,
          trust,
          "or any certificate that the JVM trusts gets in; or for a PEM file herdless.tls.ca");
    }
    boolean https = self != null && PeerUrls.scheme(self).equals("https");
    if (https) {
      needs(SELF, identity, withKey + ", since it is an https URL" + orPem);
    }
    if (get(identity).isEmpty()) {
      return null;
    } else if (self != null && !https) {
      throw get(identity).refuse(get(SELF) + " is an http URL; make it https");
    }
    return new TlsSettings(
        file(identity, TLS_KEY_STORE_PASSWORD, TLS_KEY_STORE_PASSWORD_FILE),
        identity == TLS_CERTIFICATE
            ? file(TLS_PRIVATE_KEY, TLS_KEY_STORE_PASSWORD, TLS_KEY_STORE_PASSWORD_FILE)
            : null,
        get(trust).isEmpty()
            ? null
            : file(trust, TLS_TRUST_STORE_PASSWORD, TLS_TRUST_STORE_PASSWORD_FILE),
        clientAuth);
  }

  private Setting get(Property property) {
    return settings.apply(property);
  }

  /** The one that is set, or else the first. */
  private Property either(Property first, Property second) {
    if (!get(first).isEmpty() && !get(second).isEmpty()) {
      throw get(first)
          .refuse(get(second) + " is set too; remove one, or override it with an empty value");
    }
    return get(second).isEmpty() ? first : second;
  }

  private void needs(Property property, Property needed, String meaning) {
    get(property).needs(get(needed), meaning);
  }

  private TlsFile file(Property file, Property password, Property passwordFile) {
    return new TlsFile(
        file.fullName(),
        get(file).parse(Secrets::existingFile),
        file != TLS_KEY_STORE && file != TLS_TRUST_STORE,
        get(password).parse(text -> text),
        get(passwordFile).isEmpty() ? null : get(passwordFile).parse(Secrets::existingFile));
  }
}
