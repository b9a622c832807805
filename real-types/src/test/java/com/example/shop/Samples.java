package com.example.shop;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.ObjectMapper;
import com.google.common.collect.ArrayListMultimap;
import com.google.common.collect.HashBasedTable;
import com.google.common.collect.HashBiMap;
import com.google.common.collect.HashMultiset;
import com.google.common.collect.ImmutableBiMap;
import com.google.common.collect.ImmutableList;
import com.google.common.collect.ImmutableListMultimap;
import com.google.common.collect.ImmutableMap;
import com.google.common.collect.ImmutableMultiset;
import com.google.common.collect.ImmutableSet;
import com.google.common.collect.ImmutableSetMultimap;
import com.google.common.collect.ImmutableSortedMap;
import com.google.common.collect.ImmutableSortedSet;
import com.google.common.collect.ImmutableTable;
import com.google.common.collect.LinkedHashMultimap;
import com.google.common.collect.Lists;
import com.google.common.collect.Maps;
import com.google.common.collect.Multimaps;
import com.google.common.collect.Range;
import com.google.common.collect.Sets;
import com.google.common.collect.TreeMultimap;
import com.google.common.primitives.Ints;
import java.io.Serializable;
import java.math.BigInteger;
import java.net.InetAddress;
import java.nio.ByteBuffer;
import java.security.KeyFactory;
import java.security.spec.RSAPublicKeySpec;
import java.time.DayOfWeek;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.Currency;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import javax.crypto.spec.SecretKeySpec;
import org.springframework.data.domain.PageImpl;
import org.springframework.data.domain.PageRequest;
import org.springframework.data.domain.Pageable;
import org.springframework.data.domain.SliceImpl;
import org.springframework.data.domain.Sort;
import org.springframework.http.HttpStatusCode;
import org.springframework.http.MediaType;
import org.springframework.http.ProblemDetail;
import org.springframework.http.ResponseEntity;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.datasource.DriverManagerDataSource;
import org.springframework.util.LinkedMultiValueMap;
import tools.jackson.databind.json.JsonMapper;

/** The table of types. Each sample is made anew from a size, the same in every process. */
final class Samples {
  /** Many libraries pick another class for none, and for one. */
  static final List<Integer> SIZES = List.of(0, 1, 200);

  interface Maker {
    Object make(int size) throws Exception;
  }

  /** Entities are compared by their description, and are no keys. */
  record Sample(Maker maker, boolean isEntity) {}

  /** A currency's hash, which this keeps, is another in each JVM. */
  @SuppressWarnings("serial")
  static final class Fee implements Serializable {
    private final long cents;
    private final Currency currency;
    private final int hash;

    Fee(long cents, Currency currency) {
      this.cents = cents;
      this.currency = currency;
      hash = Objects.hash(cents, currency);
    }

    @Override
    public boolean equals(Object other) {
      return other instanceof Fee fee && fee.cents == cents && fee.currency.equals(currency);
    }

    @Override
    public int hashCode() {
      return hash;
    }
  }

  static final Map<String, Sample> ALL = new LinkedHashMap<>();

  static {
    addOwn();
    addJdk();
    addGuava();
    KotlinSamplesKt.samples(0)
        .keySet()
        .forEach(name -> add("Kotlin " + name, size -> KotlinSamplesKt.samples(size).get(name)));
    addJackson();
    addSpring();
    addHibernate();
  }

  private Samples() {}

  private static void addOwn() {
    add("Lombok @Data", Dtos::bean);
    add("Lombok @Value", size -> Dtos.Basket.builder().owner("me").beans(beans(size)).build());
    add("Serializable heir", size -> Dtos.fill(new Dtos.SerializableHeir(), size));
    add(
        "hash over a currency",
        size -> new HashMap<>(Map.of(new Fee(size, Currency.getInstance("EUR")), 1)));
    add("list of beans", size -> new ArrayList<>(beans(size)));
    add("set of beans", size -> Set.copyOf(beans(size)));
    add("Optional bean", size -> beans(size).stream().findFirst());
    add("array of beans", size -> beans(size).toArray(Dtos.Bean[]::new));
  }

  private static void addJdk() {
    add("descendingMap", size -> new TreeMap<>(map(size)).descendingMap());
    add("headMap", size -> new TreeMap<>(map(size)).headMap(100));
    add("descendingSet", size -> new TreeSet<>(numbers(size)).descendingSet());
    add("skip list tailMap", size -> new ConcurrentSkipListMap<>(map(size)).tailMap(0));
    add(
        "nulls first",
        size -> {
          Set<Integer> set =
              new TreeSet<>(Comparator.nullsFirst(Comparator.<Integer>reverseOrder()));
          set.addAll(numbers(size));
          return set;
        });
    add("concurrent keySet", size -> new ConcurrentHashMap<>(map(size)).keySet());
    add("entrySet", size -> List.copyOf(map(size).entrySet()));
    add("OptionalLong", size -> LongStream.range(0, size).max());
    add("ByteBuffer", size -> ByteBuffer.wrap(new byte[size + 1], 1, size));
    add("Charset", size -> size == 0 ? UTF_8 : ISO_8859_1);
    add("InetAddress", size -> InetAddress.getByAddress(new byte[] {127, 0, 0, (byte) size}));
    add("SecretKey", size -> new SecretKeySpec(new byte[size + 1], "HmacSHA256"));
    add(
        "PublicKey",
        size ->
            KeyFactory.getInstance("RSA")
                .generatePublic(
                    new RSAPublicKeySpec(
                        BigInteger.ONE.shiftLeft(2047 + size).add(BigInteger.ONE),
                        BigInteger.valueOf(65537))));
  }

  private static void addGuava() {
    add("ImmutableList", size -> ImmutableList.copyOf(beans(size)));
    add(
        "wrapped ImmutableList",
        size -> Collections.unmodifiableList(ImmutableList.copyOf(beans(size))));
    add("ImmutableSet", size -> ImmutableSet.copyOf(beans(size)));
    add("ImmutableMap", size -> ImmutableMap.copyOf(map(size)));
    add(
        "ImmutableMap views",
        size ->
            List.of(
                ImmutableMap.copyOf(map(size)).keySet(),
                ImmutableMap.copyOf(map(size)).entrySet(),
                ImmutableSet.copyOf(numbers(size)).asList()));
    add("ImmutableBiMap", size -> ImmutableBiMap.copyOf(map(size)));
    add("ImmutableSortedSet", size -> ImmutableSortedSet.copyOf(numbers(size)).descendingSet());
    add("ImmutableSortedMap", size -> ImmutableSortedMap.copyOf(map(size)));
    add("ImmutableMultiset", size -> ImmutableMultiset.copyOf(numbers(size)));
    add("ImmutableListMultimap", size -> ImmutableListMultimap.copyOf(map(size).entrySet()));
    add("ImmutableSetMultimap", size -> ImmutableSetMultimap.copyOf(map(size).entrySet()));
    add("ImmutableTable", size -> ImmutableTable.copyOf(table(size)));
    add(
        "immutableEnumSet",
        size -> Sets.immutableEnumSet(Stream.of(DayOfWeek.values()).limit(size).toList()));
    add("HashBasedTable", Samples::table);
    add("ArrayListMultimap", size -> ArrayListMultimap.create(Multimaps.forMap(map(size))));
    add("LinkedHashMultimap", size -> LinkedHashMultimap.create(Multimaps.forMap(map(size))));
    add("TreeMultimap", size -> TreeMultimap.create(Multimaps.forMap(map(size))));
    add("HashBiMap", size -> HashBiMap.create(map(size)));
    add("HashMultiset", size -> HashMultiset.create(numbers(size)));
    add("Lists.transform", size -> Lists.transform(numbers(size), String::valueOf));
    add("Maps.filterKeys", size -> Maps.filterKeys(map(size), key -> key % 2 == 0));
    add("Ints.asList", size -> Ints.asList(IntStream.range(0, size).toArray()));
    add("Range", size -> size == 0 ? Range.all() : Range.closedOpen(0, size));
    add(
        "Guava Optional",
        size -> com.google.common.base.Optional.fromJavaUtil(beans(size).stream().findFirst()));
  }

  private static void addJackson() {
    add("Jackson 2 parsed", size -> new ObjectMapper().readTree(json(size)));
    add("Jackson 3 parsed", size -> new JsonMapper().readTree(json(size)));
    // JSON text would turn their longs into ints, and their decimals into doubles.
    add("Jackson 2 built", size -> new ObjectMapper().valueToTree(beans(size)));
    add("Jackson 3 built", size -> new JsonMapper().valueToTree(beans(size)));
    add(
        "Jackson in a TreeMap",
        size -> new TreeMap<>(Map.of("tree", new ObjectMapper().valueToTree(Dtos.bean(size)))));
  }

  private static void addSpring() {
    Sort sort = Sort.by("name").descending().and(Sort.by(Sort.Order.asc("id").nullsLast()));
    add("Page", size -> new PageImpl<>(beans(size), PageRequest.of(0, 200, sort), size));
    add("unpaged Page", size -> new PageImpl<>(beans(size)));
    add("Slice", size -> new SliceImpl<>(beans(size), Pageable.ofSize(200), size > 1));
    add("PageRequest", size -> PageRequest.of(size, 20, size == 0 ? Sort.unsorted() : sort));
    add(
        "JdbcTemplate rows",
        size ->
            new JdbcTemplate(new DriverManagerDataSource("jdbc:h2:mem:"))
                .queryForList("SELECT x, DATE '2020-01-01' AS d FROM SYSTEM_RANGE(1, ?)", size));
    add(
        "MultiValueMap",
        size ->
            new LinkedMultiValueMap<>(Maps.asMap(map(size).keySet(), key -> List.of(key, key))));
    add(
        "ResponseEntity",
        size ->
            ResponseEntity.status(200 + size)
                .contentType(MediaType.APPLICATION_JSON)
                .eTag("\"1\"")
                .body(beans(size)));
    add(
        "ProblemDetail",
        size -> ProblemDetail.forStatusAndDetail(HttpStatusCode.valueOf(404), "none of " + size));
  }

  private static void addHibernate() {
    Map<String, String> queries = new LinkedHashMap<>();
    queries.put("unloaded collections", "from Author where id = :id");
    queries.put("a fetched bag", "from Author a left join fetch a.books where a.id = :id");
    queries.put("unloaded proxies", "from Book where author.id = :id order by id");
    queries.put(
        "fetched sets",
        "from Book b join fetch b.author left join fetch b.shelves where b.author.id = :id order by b.id");
    queries.put(
        "tuples", "select b, b.author.name from Book b where b.author.id = :id order by b.id");
    queries.forEach(
        (name, hql) ->
            ALL.put("entities with " + name, new Sample(size -> Library.query(hql, size), true)));
    ALL.put("entities loaded by use", new Sample(Library::walked, true));
  }

  private static void add(String name, Maker maker) {
    ALL.put(name, new Sample(maker, false));
  }

  private static List<Integer> numbers(int size) {
    return IntStream.range(0, size).boxed().toList();
  }

  private static List<Dtos.Bean> beans(int size) {
    return IntStream.range(0, size).mapToObj(Dtos::bean).toList();
  }

  private static Map<Integer, String> map(int size) {
    return numbers(size).stream()
        .collect(Collectors.toMap(number -> number, number -> "n" + number));
  }

  private static HashBasedTable<Integer, String, Integer> table(int size) {
    HashBasedTable<Integer, String, Integer> table = HashBasedTable.create();
    map(size).forEach((row, column) -> table.put(row, column, row));
    return table;
  }

  private static String json(int size) {
    return "{\"numbers\": " + numbers(size) + ", \"more\": [null, true, 1.5, \"text\", {}]}";
  }
}
