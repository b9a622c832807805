package com.example.uses;

import static com.example.fleet.TwoNodes.require;

import com.example.fleet.OwnUse;
import com.github.benmanes.caffeine.cache.Caffeine;
import com.github.benmanes.caffeine.cache.LoadingCache;
import java.time.Duration;
import java.util.List;
import javax.cache.CacheManager;

public final class CaffeineUse implements OwnUse {
  @Override
  public void check(List<CacheManager> nodes) {
    LoadingCache<String, Integer> lengths =
        Caffeine.newBuilder()
            .maximumSize(10)
            .expireAfterWrite(Duration.ofHours(1))
            .build(String::length);
    require(lengths.get("four") == 4, "Caffeine is wrong");
  }
}
