package io.herdless.internal.settings;

import java.math.BigDecimal;
import java.net.URI;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.format.DateTimeParseException;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Parses values. Each fault is an {@link IllegalArgumentException} that says what to write. */
final class Values {
  private static final int LONGEST_NUMBER = 64;
  private static final String NUMBER = "(\\d+(?:\\.\\d+)?|\\.\\d+)";
  private static final Pattern SIZE = Pattern.compile(NUMBER + " *(?:([kmgt])i?)?(?:b|bytes?)?");
  private static final Pattern DURATION_PART = Pattern.compile(" *" + NUMBER + " *([a-z]+)");
  private static final Pattern FRACTION = Pattern.compile(NUMBER + "(e-?\\d{1,2})? *(%)?");
  private static final Pattern IDENTIFIER =
      Pattern.compile("\\p{javaJavaIdentifierStart}[\\p{L}\\p{N}\\p{M}_$]*");

  private Values() {}

  /** Every unit is a power of 1024, as in the JVM's flags. */
  static long size(String text, String min, String max) {
    BigDecimal bytes = bytes(text);
    return within(text, bytes, bytes(min), bytes(max), min, max).longValue();
  }

  static Duration duration(String text, String min, String max) {
    BigDecimal nanos = nanos(text);
    return Duration.ofNanos(within(text, nanos, nanos(min), nanos(max), min, max).longValue());
  }

  static int count(String text, int min, int max) {
    if (!plain(text).matches("-?\\d+")) {
      throw fault(text, "is not a whole number; write digits alone, such as 1024");
    }
    BigDecimal count = new BigDecimal(plain(text));
    return within(text, count, new BigDecimal(min), new BigDecimal(max), min, max).intValue();
  }

  static double fraction(String text) {
    Matcher matcher = FRACTION.matcher(plain(text));
    if (matcher.matches()) {
      BigDecimal number = new BigDecimal(matcher.group().replace("%", "").strip());
      double fraction = number.movePointLeft(matcher.group(3) == null ? 0 : 2).doubleValue();
      if (fraction < 1) {
        return fraction;
      }
    }
    throw fault(text, "is not a fraction from 0 to below 1, such as 0.125 or 12.5%");
  }

  static boolean flag(String text) {
    return switch (plain(text)) {
      case "true", "yes", "on", "1" -> true;
      case "false", "no", "off", "0" -> false;
      default -> throw notAmong(text, List.of("true", "false"));
    };
  }

  static <E extends Enum<E>> E choice(String text, Class<E> type) {
    E[] choices = type.getEnumConstants();
    List<String> names = Arrays.stream(choices).map(choice -> word(choice.name())).toList();
    int index = names.indexOf(word(text));
    if (index < 0) {
      throw notAmong(text, names);
    }
    return choices[index];
  }

  static String ringHash(String text) {
    List<String> builtIn = List.of("xxh3", "crc32");
    if (builtIn.contains(word(text))) {
      return word(text);
    } else if (text.contains(".")) {
      return className(text);
    }
    throw fault(
        text,
        "is not xxh3, crc32 or a class's full name; the nearest is "
            + Spelling.nearest(text, builtIn));
  }

  static String className(String text) {
    if (!isClassName(text)) {
      throw fault(text, "is not a class's full name, such as com.shop.PriceLoader");
    }
    return text;
  }

  static String typeName(String text) {
    if (!isClassName(text.replaceFirst("(\\[]){1,8}$", ""))) {
      throw fault(text, "is not a type's name without type arguments, such as java.lang.String");
    }
    return text;
  }

  static List<String> classPatterns(String text) {
    List<String> patterns = Pasted.items(text);
    for (String pattern : patterns) {
      if (!pattern.matches("\\*\\*?") && !isClassName(pattern.replaceFirst("\\.\\*\\*?$", ""))) {
        throw fault(pattern, "is not a class's name or a pattern like com.shop.* or com.shop.**");
      }
    }
    return patterns;
  }

  static List<String> packageNames(String text) {
    List<String> names =
        Pasted.items(text).stream().map(name -> name.replaceFirst("\\.\\*+$", "")).toList();
    for (String name : names) {
      if (!isClassName(name)) {
        throw fault(name, "is not a package such as com.shop");
      }
    }
    return names;
  }

  static String basePath(String text) {
    StringBuilder path = new StringBuilder("/");
    for (String segment : text.split("/", -1)) {
      if (!segment.matches("[\\w.~-]*") || segment.matches("\\.\\.?")) {
        throw fault(text, "is not a path of letters, digits and - . _ ~, such as /_herdless/");
      } else if (!segment.isEmpty()) {
        path.append(segment).append('/');
      }
    }
    return path.toString();
  }

  /** Takes a path, with or without {@code file:} before it. */
  static Path path(String text) {
    if (text.chars().anyMatch(Character::isISOControl)) {
      throw fault(text, "holds a control character; in a properties file, write / in a path");
    } else if (text.startsWith("classpath:")) {
      throw fault(text, "is on the class path, but must be a file");
    } else if (text.regionMatches(true, 0, "file://", 0, 7)) {
      return path(URI.create(text.replace(" ", "%20")));
    }
    String path = Pasted.tidy(text.replaceFirst("(?i)^file:", ""));
    if (path.isEmpty()) {
      throw fault(text, "names no file");
    }
    try {
      return Path.of(path);
    } catch (InvalidPathException e) {
      throw fault(text, "is not a path: " + e.getReason());
    }
  }

  /** Takes a {@code file:} URI, which may be relative as in {@code file:conf/peers}. */
  static Path path(URI file) {
    try {
      return file.isOpaque() ? Path.of(file.getSchemeSpecificPart()) : Path.of(file);
    } catch (IllegalArgumentException e) {
      throw fault(file.toString(), "is not a local file; write file:/absolute or file:relative");
    }
  }

  static IllegalArgumentException fault(String text, String fault) {
    return new IllegalArgumentException(Pasted.quote(text) + " " + fault);
  }

  private static BigDecimal bytes(String text) {
    Matcher matcher = SIZE.matcher(plain(text));
    if (!matcher.matches() || (matcher.group(2) == null && matcher.group(1).contains("."))) {
      throw fault(text, "is not a size, such as 65536, 64KiB, 64MB or 1.5g");
    }
    int power = matcher.group(2) == null ? 0 : "kmgt".indexOf(matcher.group(2)) + 1;
    return new BigDecimal(matcher.group(1)).multiply(BigDecimal.valueOf(1L << (10 * power)));
  }

  private static BigDecimal nanos(String text) {
    String plain = plain(text);
    if (plain.matches("0+")) {
      return BigDecimal.ZERO;
    } else if (plain.matches(NUMBER)) {
      throw fault(text, "has no unit; write %sms or %ss".formatted(plain, plain));
    } else if (plain.startsWith("p")) {
      try {
        Duration iso = Duration.parse(plain);
        return BigDecimal.valueOf(iso.getSeconds(), -9).add(BigDecimal.valueOf(iso.getNano()));
      } catch (DateTimeParseException e) {
        throw notADuration(text);
      }
    }
    BigDecimal nanos = BigDecimal.ZERO;
    Matcher part = DURATION_PART.matcher(plain);
    do {
      if (!part.lookingAt()) {
        throw notADuration(text);
      }
      long unitMillis =
          switch (part.group(2)) {
            case "ms", "millis", "millisecond", "milliseconds" -> 1;
            case "s", "sec", "secs", "second", "seconds" -> 1_000;
            case "m", "min", "mins", "minute", "minutes" -> 60_000;
            case "h", "hour", "hours" -> 3_600_000;
            case "d", "day", "days" -> 86_400_000;
            default -> throw notADuration(text);
          };
      nanos = nanos.add(new BigDecimal(part.group(1)).multiply(BigDecimal.valueOf(unitMillis, -6)));
      part.region(part.end(), plain.length());
    } while (part.regionStart() < plain.length());
    return nanos;
  }

  private static IllegalArgumentException notADuration(String text) {
    return fault(text, "is not a duration, such as 500ms, 2s, 1m30s or PT2S");
  }

  private static IllegalArgumentException notAmong(String text, List<String> valid) {
    return fault(
        text,
        "is not one of %s; the nearest is %s"
            .formatted(String.join(", ", valid), Spelling.nearest(text, valid)));
  }

  private static BigDecimal within(
      String text, BigDecimal value, BigDecimal min, BigDecimal max, Object from, Object to) {
    if (value.compareTo(min) < 0 || value.compareTo(max) > 0) {
      throw fault(text, "is not in the range from " + from + " to " + to);
    }
    return value;
  }

  private static boolean isClassName(String text) {
    return Arrays.stream(text.split("\\.", -1)).allMatch(IDENTIFIER.asMatchPredicate());
  }

  private static String word(String text) {
    return plain(text).replaceAll("[-_ ]", "");
  }

  /** Returns lower case with ordinary spaces, or nothing for text too long to be meant. */
  private static String plain(String text) {
    return text.length() > LONGEST_NUMBER
        ? ""
        : text.toLowerCase(Locale.ROOT).replaceAll("[\\s\\p{Z}]", " ");
  }
}
