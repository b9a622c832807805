package com.example.fleet;

import java.util.List;
import javax.cache.CacheManager;

/** An application's own use of a library, while its nodes run. It throws if that goes wrong. */
public interface OwnUse {
  void check(List<CacheManager> nodes) throws Exception;
}
