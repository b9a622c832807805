package io.herdless.internal.codec.types;

import static java.util.Objects.requireNonNull;

import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The immutable objects that a class keeps in static final fields, its own or those of its
 * supertypes. Code often tells these by identity, as it does an enum's, so they travel by name.
 *
 * <p>Their state travels too, since a name such as {@code DEFAULT} may stand for another object in
 * another build, or under other settings.
 */
public final class Constants {
  private static final Pattern PLAIN =
      Pattern.compile(
          "java\\.(lang\\.(String|Boolean|Character|Byte|Short|Integer|Long|Float|Double|Class)"
              + "|math\\.Big\\w+|time\\.\\w+|util\\.(UUID|Locale|Currency|Collections\\$Empty(List|Set|Map)))");

  /** The fields that hold one constant, and the text of its state. */
  private record Known(SortedSet<String> names, String state) {}

  private final IdentityHashMap<Object, Known> all = new IdentityHashMap<>(2);
  private final ClassShape shape;

  /** Finds those of exactly this class, which it initialises. */
  Constants(ClassShape shape) {
    this.shape = shape;
    if (shape.whyNotCopyable() == null
        && !shape.hasHooks()
        && !shape.fields().isEmpty()
        && shape.fields().stream().allMatch(field -> Modifier.isFinal(field.getModifiers()))) {
      addFrom(shape.type());
    }
  }

  Set<Object> objects() {
    return all.keySet();
  }

  public static List<Object> takeApart(Object constant) {
    Known known =
        requireNonNull(new Constants(new ClassShape(constant.getClass())).all.get(constant));
    return List.of(constant.getClass(), known.names.toString(), known.state);
  }

  /** Finds the constant with that state, and among several the one with those names. */
  public static Object build(List<?> parts) {
    List<Map.Entry<Object, Known>> alike =
        new Constants(new ClassShape((Class<?>) parts.get(0)))
            .all.entrySet().stream()
                .filter(it -> it.getValue().state.equals(parts.get(2)))
                .toList();
    return alike.stream()
        .filter(it -> alike.size() == 1 || it.getValue().names.toString().equals(parts.get(1)))
        .findFirst()
        .orElseThrow(
            () -> new IllegalArgumentException(parts.get(0) + " has no such constant on this node"))
        .getKey();
  }

  /** Whether a class has a field for a sole instance. Initialises nothing. */
  static boolean declaresInstance(Class<?> type) {
    return Stream.of(type.getDeclaredFields())
        .anyMatch(field -> isConstant(field) && field.getType() == type);
  }

  private void addFrom(@Nullable Class<?> holder) {
    if (holder == null || JdkTypes.isJdk(holder)) {
      return;
    }
    for (Field field : holder.getDeclaredFields()) {
      if (isConstant(field)
          && !JdkTypes.isJdk(field.getType())
          && field.getType().isAssignableFrom(shape.type())
          && field.trySetAccessible()) {
        // A static field takes no notice of the object that it is asked of.
        add(ClassShape.get(field, holder), holder.getName() + "." + field.getName());
      }
    }
    addFrom(holder.getSuperclass());
    Stream.of(holder.getInterfaces()).forEach(this::addFrom);
  }

  private void add(@Nullable Object constant, String name) {
    if (constant == null || constant.getClass() != shape.type()) {
      return;
    }
    List<?> values = shape.fields().stream().map(field -> ClassShape.get(field, constant)).toList();
    if (values.stream().allMatch(Constants::isPlain)) {
      all.computeIfAbsent(constant, first -> new Known(new TreeSet<>(), text(values)))
          .names
          .add(name);
    }
  }

  private static boolean isPlain(@Nullable Object value) {
    if (value instanceof List<?> list && JdkTypes.isImmutableCollection(list)) {
      return list.stream().allMatch(Constants::isPlain);
    }
    return value == null
        || value instanceof Enum
        || PLAIN.matcher(value.getClass().getName()).matches();
  }

  /** Each value has its class and its length before it, so that no two states have one text. */
  private static String text(@Nullable Object value) {
    if (value == null) {
      return "-";
    }
    String text =
        value instanceof List<?> list
            ? list.stream().map(Constants::text).collect(Collectors.joining())
            : value instanceof Enum<?> constant ? constant.name() : value.toString();
    return (value instanceof List ? "" : value.getClass().getName())
        + ":"
        + text.length()
        + ":"
        + text;
  }

  private static boolean isConstant(Field field) {
    return Modifier.isStatic(field.getModifiers()) && Modifier.isFinal(field.getModifiers());
  }
}
