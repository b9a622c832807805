package com.example.uses;

import static com.example.fleet.TwoNodes.require;

import com.example.fleet.OwnUse;
import java.io.IOException;
import java.net.Proxy;
import java.util.List;
import javax.cache.CacheManager;
import okhttp3.OkHttpClient;
import okhttp3.Request;
import okhttp3.Response;

public final class OkHttpUse implements OwnUse {
  @Override
  public void check(List<CacheManager> nodes) throws IOException {
    OkHttpClient client = new OkHttpClient.Builder().proxy(Proxy.NO_PROXY).build();
    Request health = new Request.Builder().url(nodes.get(0).getURI() + "/_herdless/health").build();
    try (Response response = client.newCall(health).execute()) {
      require(response.body().string().equals("ok\n"), "OkHttp read " + response);
    }
    client.connectionPool().evictAll();
  }
}
