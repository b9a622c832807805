package io.herdless.examples.snippets;

import io.herdless.HerdlessCache;
import io.herdless.PeriodKey;
import java.time.Duration;
import javax.cache.Cache;
import org.jspecify.annotations.Nullable;

/** The patterns of the migration page. */
final class Migration {
  record Product(String name) {}

  record Article(String text) {}

  record Rates(double toDollar) {}

  record ArticleKey(long id, long revision) {}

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

  static @Nullable Product withFunction(
      HerdlessCache<String, Product> products, Database database, String sku) {
    Product product = products.get(sku, database::find);
    return product;
  }

  static Article byRevision(Cache<ArticleKey, Article> articles, Database database, long id) {
    long revision = database.revisionOf(id); // cheap, and not cached here
    Article article = articles.get(new ArticleKey(id, revision));
    return article;
  }

  static Rates byMinute(Cache<PeriodKey<String>, Rates> cache) {
    Rates rates = cache.get(PeriodKey.of("EUR", Duration.ofMinutes(5)));
    return rates;
  }
}
