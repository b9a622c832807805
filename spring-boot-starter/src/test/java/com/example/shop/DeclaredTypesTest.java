package com.example.shop;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.InputStream;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BiFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import javax.cache.annotation.CacheResult;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.beans.factory.annotation.Value;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.cache.interceptor.CacheResolver;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Import;
import org.springframework.security.core.GrantedAuthority;
import org.springframework.security.core.authority.SimpleGrantedAuthority;
import org.springframework.security.core.userdetails.User;
import org.springframework.security.core.userdetails.UserDetails;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** What the signatures of cached methods allow, and what start-up says of them. */
class DeclaredTypesTest {
  @AutoClose private final Instances instances = new Instances();

  private static UserDetails user(String name) {
    return User.withUsername(name).password("{noop}x").roles("READER", "WRITER").build();
  }

  abstract static class Finder<T> {
    final AtomicInteger runs = new AtomicInteger();

    abstract T load(String name);

    @Cacheable("inherited")
    public T inherited(String name) {
      return load(name);
    }

    public int runs() {
      return runs.get();
    }
  }

  static class Accounts extends Finder<UserDetails> {
    @Override
    UserDetails load(String name) {
      runs.incrementAndGet();
      return user(name);
    }

    @Cacheable("plain")
    public UserDetails plain(String name) {
      return load(name);
    }

    @Cacheable("nested")
    public Map<String, List<? extends UserDetails>> nested(String name) {
      return Map.of(name, List.of(load(name)));
    }

    @Cacheable("future")
    public CompletableFuture<UserDetails> future(String name) {
      return CompletableFuture.completedFuture(load(name));
    }

    @Cacheable("flux")
    public Flux<UserDetails> flux(String name) {
      return Flux.just(load(name));
    }

    @CacheResult(cacheName = "standard")
    public UserDetails standard(String name) {
      return load(name);
    }

    @Cacheable(cacheResolver = "resolver")
    public GrantedAuthority resolved(String name) {
      return new SimpleGrantedAuthority(name);
    }

    @Cacheable("rights")
    public String rights(GrantedAuthority role, int level) {
      runs.incrementAndGet();
      return role.getAuthority() + level;
    }

    @Cacheable("vague")
    public Object vague(String name) {
      return load(name);
    }
  }

  @EnableAutoConfiguration
  @EnableCaching
  @Import(Accounts.class)
  static class Shop {
    @Bean
    CacheResolver resolver(CacheManager manager) {
      return call -> List.of(manager.getCache("chosen"));
    }
  }

  static class Logins {
    @Cacheable("logins")
    public UserDetails login(String name) {
      return user(name);
    }
  }

  /** Its bean comes after Spring's interceptor, and before the node. */
  @EnableAutoConfiguration
  @EnableCaching
  @Import(Logins.class)
  static class Eager {
    UserDetails first;

    @Bean
    SmartInitializingSingleton warmUp(Logins logins) {
      return () -> first = logins.login("ann");
    }
  }

  record Download(String name, InputStream body) {}

  @EnableAutoConfiguration
  @EnableCaching
  static class Files {
    @Cacheable("lines")
    public Stream<String> lines(String name) {
      return Stream.of(name);
    }

    @Cacheable("downloads")
    public Mono<List<Download>> downloads(String name) {
      return Mono.just(List.of());
    }

    @Cacheable("sizes")
    public int size(Path file) {
      return file.getNameCount();
    }

    @Cacheable(cacheNames = "names", key = "#file.toString()")
    public CompletableFuture<String> name(Path file) {
      return CompletableFuture.completedFuture(file.toString());
    }
  }

  interface Shelf {
    List<Book> getBooks();
  }

  interface Book {
    @Value("#{target.author + '@example.com'}")
    String getMail();

    @Value("#{@rights.mayBorrow(target)}")
    boolean isFree();
  }

  interface Priced {
    @Value("#{@rates.convert(target.price, args[0])}")
    int priceIn(String currency);
  }

  @EnableAutoConfiguration
  @EnableCaching
  static class Views {
    @Cacheable("shelves")
    public List<Shelf> shelves() {
      return List.of();
    }

    @Cacheable("prices")
    public List<Priced> prices() {
      return List.of();
    }
  }

  record Town(String name) {}

  @EnableAutoConfiguration
  @EnableCaching
  static class Strict {
    @Cacheable("users")
    public User account(String name) {
      return (User) user(name);
    }

    @Cacheable("towns")
    public Town town(String name) {
      return new Town(name);
    }
  }

  @Test
  void aPeerDecodesALibrarysTypesThatItNeverEncoded() {
    List<BiFunction<Accounts, String, UserDetails>> forms =
        List.of(
            Accounts::plain,
            Accounts::inherited,
            Accounts::standard,
            (accounts, name) -> accounts.nested(name).get(name).get(0),
            (accounts, name) -> accounts.future(name).join(),
            (accounts, name) -> accounts.flux(name).blockLast());
    List<String> names = IntStream.range(0, 16).mapToObj(i -> "user" + i).toList();
    try (Log log = new Log();
        Instances fleet = Instances.fleet(2, Shop.class, Instances.ALL_CACHES)) {
      for (int node = 0; node < 2; node++) {
        Accounts accounts = fleet.bean(node, Accounts.class);
        for (String name : names) {
          forms.forEach(
              form ->
                  assertThat(form.apply(accounts, name))
                      .usingRecursiveComparison()
                      .isEqualTo(user(name)));
          assertThat(accounts.rights(new SimpleGrantedAuthority(name), 1)).isEqualTo(name + 1);
          assertThat(accounts.resolved(name)).isEqualTo(new SimpleGrantedAuthority(name));
        }
      }

      assertThat(fleet.bean(0, Accounts.class).runs()).isEqualTo(names.size() * (forms.size() + 1));
      assertThat(fleet.bean(1, Accounts.class).runs()).isZero();
      assertThat(log.text()).doesNotContain("cannot cache");
      assertThatThrownBy(() -> fleet.bean(0, Accounts.class).vague("ann"))
          .hasMessageContaining("herdless.cache.vague.allowed-classes=" + User.class.getName());
    }
  }

  @Test
  void aCallDuringStartUpFindsItsTypesAllowed() {
    Eager application = instances.start(Eager.class, Instances.ALL_CACHES).getBean(Eager.class);

    assertThat(application.first).isEqualTo(user("ann"));
  }

  @Test
  void startUpNamesEachMethodThatCannotBeCachedAndGoesOn() {
    try (Log log = new Log()) {
      Files files = instances.start(Files.class, Instances.ALL_CACHES).getBean(Files.class);
      String of = " of " + Files.class.getName();

      assertThat(log.text())
          .contains(
              "'lines': the result" + of + ".lines: java.util.stream.Stream is a live resource",
              "the result" + of + ".downloads: java.io.InputStream, at Download.body, is a live",
              "the key" + of + ".size: java.nio.file.Path is not Serializable")
          .doesNotContain(of + ".name");
      assertThat(files.name(Path.of("a")).join()).isEqualTo("a");
    }
  }

  @Test
  void itNamesTheProjectionsThatAskBeans() {
    try (Log log = new Log()) {
      instances.start(Views.class, Instances.ALL_CACHES);

      assertThat(log.text())
          .contains(
              "the caller or the time: " + Book.class.getName() + ".isFree",
              "Views.prices: " + Priced.class.getName() + " passes the arguments of priceIn")
          .doesNotContain("getMail", "Views.shelves");
    }
  }

  @Test
  void itSaysNothingOfAnotherProvidersCaches() {
    try (Log log = new Log()) {
      instances.start(
          Files.class, "--spring.cache.type=caffeine", "--herdless.spring.caches=names");

      assertThat(log.text()).contains("Herdless serves the caches names");
      assertThat(log.warnings()).isEmpty();
    }
  }

  @Test
  void strictClassesIgnoresSignaturesAndStartUpSaysSo() {
    try (Log log = new Log()) {
      Strict strict =
          instances
              .start(Strict.class, Instances.ALL_CACHES, "--herdless.strict-classes=true")
              .getBean(Strict.class);

      assertThat(log.text())
          .contains("Strict.account: class " + User.class.getName() + " is not allowed")
          .doesNotContain("Strict.town");
      assertThatThrownBy(() -> strict.account("ann")).hasMessageContaining("not allowed");
      assertThat(strict.town("Ely")).isEqualTo(new Town("Ely"));
    }
  }
}
