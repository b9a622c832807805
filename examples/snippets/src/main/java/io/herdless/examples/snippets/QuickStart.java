package io.herdless.examples.snippets;

import java.util.HashMap;
import java.util.Map;
import javax.cache.Cache;
import javax.cache.CacheManager;
import javax.cache.Caching;
import javax.cache.configuration.MutableConfiguration;
import javax.cache.integration.CacheLoader;

/** The README's example, whole. */
public final class QuickStart {
  private QuickStart() {}

  public static void main(String[] arguments) {
    CacheManager manager = Caching.getCachingProvider().getCacheManager();
    Cache<String, String> pages =
        manager.createCache(
            "pages",
            new MutableConfiguration<String, String>()
                .setReadThrough(true)
                .setCacheLoaderFactory(PageLoader::new));

    String page = pages.get("/home"); // PageLoader runs once, on the node that owns "/home"

    System.out.println(page);
    manager.close();
  }

  private static final class PageLoader implements CacheLoader<String, String> {
    @Override
    public String load(String path) {
      return "The page at " + path;
    }

    @Override
    public Map<String, String> loadAll(Iterable<? extends String> paths) {
      Map<String, String> pages = new HashMap<>();
      paths.forEach(path -> pages.put(path, load(path)));
      return pages;
    }
  }
}
