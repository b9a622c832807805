package io.herdless.examples.demo;

import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.io.Serializable;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Stream;

/** The keys that each node requests, in order. */
final class Trace implements Serializable {
  private static final long serialVersionUID = 1;

  private static final int MAX_FILE_MIB = 64;

  /** The default of herdless.max-key-bytes. */
  private static final int MAX_KEY_BYTES = 64 << 10;

  private static final int SAMPLE_REQUESTS = 20_000;
  private static final int SAMPLE_PRODUCTS = 5_000;

  private final String[] keys;

  /** Positions in {@link #keys}, so that a long trace holds each key once. */
  private final int[] requests;

  private Trace(Stream<String> requested) {
    Map<String, Integer> positions = new LinkedHashMap<>();
    requests =
        requested
            .mapToInt(key -> positions.computeIfAbsent(key, unused -> positions.size()))
            .toArray();
    keys = positions.keySet().toArray(String[]::new);
  }

  /** A made-up shop's traffic, the same on every run: a few products draw most of it. */
  static Trace sample() {
    return new Trace(
        new Random(1)
            .doubles(SAMPLE_REQUESTS)
            .mapToObj(draw -> "product-" + (int) (SAMPLE_PRODUCTS * draw * draw * draw)));
  }

  /** Reads one key a line, without the spaces around it, and skips blank lines. */
  static Trace read(Path file) throws DemoException {
    byte[] bytes;
    try (InputStream in = Files.newInputStream(file)) {
      bytes = in.readNBytes((MAX_FILE_MIB << 20) + 1);
    } catch (IOException e) {
      throw new DemoException("Cannot read " + file, e);
    }
    if (bytes.length > MAX_FILE_MIB << 20) {
      throw new DemoException(file + " is larger than the demo's limit, " + MAX_FILE_MIB + " MiB");
    }
    String text = decode(bytes);
    if (text.indexOf('\0') >= 0) {
      throw new DemoException(file + " is not plain text. Unpack it, or save it as UTF-8");
    }
    Trace trace = new Trace(text.lines().map(String::strip).filter(line -> !line.isEmpty()));
    if (trace.length() == 0) {
      throw new DemoException(file + " holds no key. Write one a line");
    }
    for (String key : trace.keys) {
      if (key.getBytes(UTF_8).length > MAX_KEY_BYTES) {
        throw new DemoException(
            "%s has a key of more than %d bytes, which starts '%.20s'. Write one key a line"
                .formatted(file, MAX_KEY_BYTES, key));
      }
    }
    return trace;
  }

  int length() {
    return requests.length;
  }

  String key(int request) {
    return keys[requests[request]];
  }

  List<String> distinctKeys() {
    return List.of(keys);
  }

  private static String decode(byte[] bytes) {
    int mark = bytes.length < 2 ? 0 : ByteBuffer.wrap(bytes).getChar();
    if (mark == 0xFEFF || mark == 0xFFFE) {
      return new String(bytes, UTF_16);
    }
    try {
      String text = UTF_8.newDecoder().decode(ByteBuffer.wrap(bytes)).toString();
      return text.startsWith("\uFEFF") ? text.substring(1) : text;
    } catch (CharacterCodingException notUtf8) {
      return new String(bytes, Charset.forName("windows-1252"));
    }
  }
}
