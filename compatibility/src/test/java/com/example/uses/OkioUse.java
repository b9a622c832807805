package com.example.uses;

import static com.example.fleet.TwoNodes.require;

import com.example.fleet.OwnUse;
import java.util.List;
import javax.cache.CacheManager;
import okio.Buffer;

public final class OkioUse implements OwnUse {
  @Override
  public void check(List<CacheManager> nodes) {
    require(new Buffer().writeUtf8("hi").readByteString().hex().equals("6869"), "Okio is wrong");
  }
}
