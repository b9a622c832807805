package io.herdless.internal.codec.types;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.lang.reflect.Modifier;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Base64;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** What the fields of a constant hold now, as text that is the same in every JVM. */
final class ConstantState {
  private static final Pattern PLAIN =
      Pattern.compile(
          "java\\.(lang\\.(String|Boolean|Character|Byte|Short|Integer|Long|Float|Double|Class)"
              + "|math\\.Big\\w+|time\\.\\w+|net\\.URI|util\\.(UUID|Locale|Currency|regex\\.Pattern))");
  private static final Pattern FIXED =
      Pattern.compile(
          "java\\.util\\.(Optional|ImmutableCollections\\$.*|Collections\\$(Empty|Singleton).*)"
              + "|com\\.google\\.common\\.collect\\.\\w*Immutable.*|\\w+\\.collections\\.Empty\\w+");

  /** A caller cannot add to one of these, but whoever has what lies behind it can change it. */
  private static final Pattern VIEW =
      Pattern.compile("java\\.util\\.(Arrays\\$ArrayList|Collections\\$Unmodifiable.*)");

  private static final int MOST_DEPTH = 8;

  /** A longer state travels as its digest, since each key that holds the constant has it. */
  private static final int LONGEST_STATE = 64;

  /** Null if the object is no constant. */
  final @Nullable String text;

  /** Whether it holds a collection that the application's code could change. */
  boolean mayChange;

  /** Whether it holds a part that would not equal its copy. */
  boolean hasIdentity;

  private final boolean takesAnyCollection;

  ConstantState(ClassShape shape, Object constant, boolean takesAnyCollection) {
    this.takesAnyCollection = takesAnyCollection;
    String whole = join(valuesOf(shape, constant), false, 0);
    text = whole == null || whole.length() <= LONGEST_STATE ? whole : digest(whole);
  }

  /**
   * Null for what a caller could change. Each value has its class and its length before it, so that
   * no two states have one text.
   */
  private @Nullable String text(@Nullable Object value, int depth) {
    if (value == null) {
      return "-";
    } else if (depth > MOST_DEPTH) {
      return null;
    }
    Class<?> type = value.getClass();
    String text;
    if (value instanceof Enum<?> constant) {
      text = constant.name();
    } else if (PLAIN.matcher(type.getName()).matches()) {
      hasIdentity |= value instanceof Pattern;
      text = value.toString();
    } else if (FIXED.matcher(type.getName()).matches()) {
      text = contentsText(value, depth + 1);
    } else if (VIEW.matcher(type.getName()).matches()
        || (takesAnyCollection && (JdkTypes.isJdk(type) || type.isArray()))) {
      mayChange = true;
      text = contentsText(value, depth + 1);
    } else if (JdkTypes.isJdk(type) || type.isArray()) {
      text = null;
    } else {
      ClassShape inner = new ClassShape(type);
      hasIdentity |= !inner.definesEquals();
      boolean isWhole = inner.whyNotCopyable() == null || (type.isRecord() && inner.isOpen());
      text = isWhole && areFinal(inner) ? join(valuesOf(inner, value), false, depth + 1) : null;
    }
    return text == null ? null : type.getName() + ":" + text.length() + ":" + text;
  }

  /** The order of a set or map may be another in each JVM. */
  private @Nullable String contentsText(Object container, int depth) {
    if (container instanceof Map<?, ?> map) {
      List<List<?>> entries = new ArrayList<>();
      map.forEach((key, value) -> entries.add(Arrays.asList(key, value)));
      return join(entries, true, depth);
    }
    Collection<?> members =
        container instanceof Object[] array ? Arrays.asList(array) : JdkTypes.contents(container);
    return members == null ? null : join(members, container instanceof Set, depth);
  }

  private @Nullable String join(Collection<?> values, boolean sorted, int depth) {
    List<String> texts = new ArrayList<>();
    for (Object value : values) {
      String text = text(value, depth);
      if (text == null) {
        return null;
      }
      texts.add(text);
    }
    return String.join("", sorted ? texts.stream().sorted().toList() : texts);
  }

  static boolean areFinal(ClassShape shape) {
    return shape.fields().stream().allMatch(field -> Modifier.isFinal(field.getModifiers()));
  }

  private static List<?> valuesOf(ClassShape shape, Object object) {
    return shape.fields().stream()
        .filter(field -> !shape.keptHash().isIn(field))
        .map(field -> ClassShape.get(field, object))
        .toList();
  }

  private static String digest(String text) {
    try {
      byte[] digest = MessageDigest.getInstance("SHA-256").digest(text.getBytes(UTF_8));
      return Base64.getEncoder().encodeToString(digest);
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException(e);
    }
  }
}
