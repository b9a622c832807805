package io.herdless.internal.transport.groupcache;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.net.URI;
import java.net.URLDecoder;
import java.net.URLEncoder;
import java.util.List;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Example;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import okhttp3.HttpUrl;

class GroupcachePathTest {
  private static final String BASE = "http://127.0.0.1/_groupcache/";

  /** Mostly of the characters that mean something in a URL, each of which stands for one byte. */
  @Provide
  Arbitrary<String> awkward() {
    return Arbitraries.oneOf(
        Arbitraries.strings().withChars(" +%/.?#\\@2eEfF0a").ofMaxLength(6),
        Arbitraries.strings().withChars("./").ofMaxLength(3),
        Arbitraries.strings().withCharRange('\0', '\377').ofMaxLength(40));
  }

  @Property(seed = "1", tries = 400)
  void whatOkHttpSendsReadsBackAsTheSameGroupAndKey(
      @ForAll("awkward") String group, @ForAll("awkward") String key, @ForAll boolean goMayAnswer) {
    String path = GroupcachePath.encode(group, key.getBytes(ISO_8859_1), goMayAnswer);

    assertThat(HttpUrl.get(BASE + path)).hasToString(BASE + path);
    assertThat(path).doesNotContain("+");
    assertReads(path, group, key);
  }

  @Property(seed = "2", tries = 400)
  void goReadsTheSameGroupAndKeyOrNone(
      @ForAll("awkward") String group, @ForAll("awkward") String key, @ForAll boolean goMayAnswer) {
    String path = GroupcachePath.encode(group, key.getBytes(ISO_8859_1), goMayAnswer);

    // Go's server decodes the whole path, and then splits it.
    String raw = URI.create(BASE + path).getRawPath().substring("/_groupcache/".length());
    List<String> read = List.of(URLDecoder.decode(raw, ISO_8859_1).split("/", 2));
    if (!goMayAnswer || group.contains(" ") || key.contains(" ") || read.size() == 1) {
      assertThat(read).containsExactly("");
    } else {
      assertThat(read).containsExactly(new String(group.getBytes(UTF_8), ISO_8859_1), key);
    }
  }

  @Property(seed = "3", tries = 400)
  void aPathEscapedAsAQueryIsReadAsItWasMeant(
      @ForAll("awkward") String group, @ForAll("awkward") String key) {
    assertReads(
        URLEncoder.encode(group, UTF_8) + "/" + URLEncoder.encode(key, ISO_8859_1), group, key);
  }

  @Property(seed = "4", tries = 400)
  void anyTextIsMalformedOrHasOneMeaning(
      @ForAll("awkward") String first, @ForAll("awkward") String second) {
    GroupcachePath path = GroupcachePath.parse(first + "/" + second);

    if (path != null) {
      assertReads(
          GroupcachePath.encode(path.group, path.key, true),
          path.group,
          new String(path.key, ISO_8859_1));
    }
  }

  @Example
  void pathsAreSpelledAsDocumented() {
    assertThat(GroupcachePath.encode("a@1", "b+c/d".getBytes(UTF_8), true))
        .isEqualTo("a%401/b%2Bc%2Fd");
    assertThat(GroupcachePath.encode("a", "b c".getBytes(UTF_8), true)).isEqualTo("?a/b%20c");
  }

  @Example
  void malformedPathsAreRefused() {
    for (String path : List.of("", "?", "a", "a?/b", "a/%", "a/%2", "a/%zz", "%FF/b", "a/\377")) {
      assertThat(GroupcachePath.parse(path)).as(path).isNull();
    }
  }

  private static void assertReads(String path, String group, String key) {
    GroupcachePath read = GroupcachePath.parse(path);
    assertThat(read.group).isEqualTo(group);
    assertThat(read.key).isEqualTo(key.getBytes(ISO_8859_1));
  }
}
