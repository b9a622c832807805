package io.herdless.internal.codec.serial;

import io.herdless.internal.codec.Unconvertible;
import java.util.AbstractMap;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * The copy of a row that Spring Data gives as a map. The original is a view of a query's result,
 * and may find {@code FIRST_NAME} as {@code first_name} and as {@code firstName} too.
 */
final class Row extends AbstractMap<String, @Nullable Object> {
  private static final Pattern NEXT_WORD = Pattern.compile("_(\\p{Alnum})");

  private final boolean ignoresCase;
  private final Map<String, @Nullable Object> columns = new LinkedHashMap<>();

  /** The columns by the other names that find them. */
  private final Map<String, String> aliases = new HashMap<>();

  /** The parts are whether it ignores case, and then each column's name, alias and value. */
  Row(List<?> parts) {
    ignoresCase = (Boolean) parts.get(0);
    for (int i = 1; i < parts.size(); i += 3) {
      String name = (String) parts.get(i);
      columns.put(name, parts.get(i + 2));
      aliases.put(spelling(name), name);
      aliases.putIfAbsent(spelling((String) parts.get(i + 1)), name);
    }
  }

  static boolean isOne(Object object) {
    String type = object.getClass().getName();
    return object instanceof Row
        || (type.startsWith("org.springframework.data.") && type.endsWith("TupleBackedMap"));
  }

  static List<@Nullable Object> takeApart(Object object) {
    Map<?, ?> row = (Map<?, ?>) object;
    List<@Nullable Object> parts = new ArrayList<>(List.of(true));
    for (Object column : row.keySet()) {
      if (!(column instanceof String name)) {
        throw new Unconvertible("each column of a row needs a name");
      }
      String lower = name.toLowerCase(Locale.ROOT);
      if (!row.containsKey(lower) || !row.containsKey(name.toUpperCase(Locale.ROOT))) {
        parts.set(0, false);
      }
      String property =
          NEXT_WORD.matcher(lower).replaceAll(word -> word.group(1).toUpperCase(Locale.ROOT));
      parts.addAll(Arrays.asList(name, row.containsKey(property) ? property : name, row.get(name)));
    }
    return parts;
  }

  @Override
  public boolean containsKey(@Nullable Object key) {
    return columnOf(key) != null;
  }

  @Override
  public @Nullable Object get(@Nullable Object key) {
    return columns.get(columnOf(key));
  }

  @Override
  public Set<Entry<String, @Nullable Object>> entrySet() {
    return Collections.unmodifiableMap(columns).entrySet();
  }

  private @Nullable String columnOf(@Nullable Object key) {
    if (!(key instanceof String name)) {
      return null;
    }
    return columns.containsKey(name) ? name : aliases.get(spelling(name));
  }

  private String spelling(String name) {
    return ignoresCase ? name.toLowerCase(Locale.ROOT) : name;
  }
}
