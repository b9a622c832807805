package io.herdless.examples.snippets;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.herdless.Codec;
import io.herdless.HerdlessConfiguration;
import io.herdless.StoreType;
import java.net.URI;

/** A codec and options in code, from the keys and codecs page. */
final class Codecs {
  static final class UriCodec implements Codec<URI> {
    @Override
    public byte[] encode(URI uri) {
      return uri.toString().getBytes(UTF_8);
    }

    @Override
    public URI decode(byte[] bytes) {
      return URI.create(new String(bytes, UTF_8));
    }

    @Override
    public boolean isImmutable() {
      return true;
    }
  }

  private Codecs() {}

  static HerdlessConfiguration<String, URI> links() {
    HerdlessConfiguration<String, URI> links =
        new HerdlessConfiguration<String, URI>()
            .setTypes(String.class, URI.class)
            .setValueCodecFactory(UriCodec::new)
            .setStore(StoreType.LRU);
    return links;
  }
}
