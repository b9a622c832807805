package com.example.uses;

import com.example.fleet.OwnUse;
import com.example.fleet.TwoNodes;
import com.google.type.Money;
import com.google.type.PostalAddress;
import java.util.List;
import javax.cache.CacheManager;

/** Caches messages that were generated apart from their runtime, as an application's own are. */
public final class MessageUse implements OwnUse {
  @Override
  public void check(List<CacheManager> nodes) {
    TwoNodes.share(
            nodes,
            Money.class,
            PostalAddress.class,
            i -> Money.newBuilder().setUnits(i).build(),
            key -> PostalAddress.newBuilder().addAddressLines("Street " + key.getUnits()).build())
        .run();
  }
}
