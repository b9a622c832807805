package io.herdless.examples.snippets;

import java.time.Instant;
import javax.cache.Cache;

/** The patterns of the migration page. */
final class Migration {
  record Product(String name) {}

  record Article(String text) {}

  record Rates(double toDollar) {}

  record ArticleKey(long id, long revision) {}

  record RatesKey(String currency, long minute) {}

  interface Database {
    Product find(String sku);

    long revisionOf(long id);
  }

  private Migration() {}

  static Product cacheAside(Cache<String, Product> cache, Database database, String sku) {
    Product product = cache.get(sku);
    if (product == null) {
      product = database.find(sku);
      cache.put(sku, product); // refused
    }
    return product;
  }

  static Article byRevision(Cache<ArticleKey, Article> articles, Database database, long id) {
    long revision = database.revisionOf(id); // cheap, and not cached here
    Article article = articles.get(new ArticleKey(id, revision));
    return article;
  }

  static Rates byMinute(Cache<RatesKey, Rates> cache) {
    Rates rates = cache.get(new RatesKey("EUR", Instant.now().getEpochSecond() / 60));
    return rates;
  }
}
