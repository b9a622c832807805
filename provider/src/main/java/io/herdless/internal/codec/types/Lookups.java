package io.herdless.internal.codec.types;

import java.io.Serializable;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.AbstractMap;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Tells whether a collection finds its members by a rule of its own, such as one that ignores
 * letter case, which a plain collection of the same members would lack.
 */
public final class Lookups {
  private static final Set<String> METHODS =
      Set.of("get", "getOrDefault", "containsKey", "contains", "indexOf");

  private static final Set<Class<?>> PLAIN =
      Set.of(HashSet.class, LinkedHashSet.class, HashMap.class, LinkedHashMap.class);

  private static final int MOST_PROBED = 8;

  private Lookups() {}

  /** Whether its class or its behaviour shows a rule. */
  public static boolean haveRule(Object container, Classes.Scope scope) {
    return container.getClass().getName().startsWith("java.util.IdentityHashMap")
        // Kotlin's withDefault shows its default to getValue alone.
        || container.getClass().getName().endsWith("MapWithDefaultImpl")
        || overridesLookups(container.getClass(), scope)
        || showRule(container);
  }

  /** Whether it finds a text that it does not hold, or misses one that it does. */
  public static boolean showRule(Object container) {
    Class<?> type = container.getClass();
    if (PLAIN.contains(type)
        || (container instanceof List && JdkTypes.isJdk(type))
        || JdkTypes.isImmutableCollection(container)
        // Hibernate's collections travel whole, loaded or not. Their views are copied.
        || (LibraryTypes.isLazy(type) && container instanceof Serializable)) {
      return false;
    }
    Collection<?> members =
        container instanceof Map<?, ?> map ? map.keySet() : (Collection<?>) container;
    int probed = 0;
    int withLetters = 0;
    for (Object member : members.toArray()) {
      if (textOf(member) instanceof String text && !text.isEmpty()) {
        // Years or numbers may come first, and say nothing of letter case.
        boolean hasCase = !text.toUpperCase(Locale.ROOT).equals(text.toLowerCase(Locale.ROOT));
        if ((hasCase || probed++ < MOST_PROBED) && hasRuleFor(container, members, member, text)) {
          return true;
        } else if (hasCase && ++withLetters == MOST_PROBED) {
          break;
        }
      }
    }
    return false;
  }

  /** Whether reading an entry moves it to the end. */
  public static boolean isAccessOrdered(Object container) {
    if (container.getClass() != LinkedHashMap.class) {
      return false;
    }
    @SuppressWarnings("unchecked") // The clone is emptied first.
    Map<Object, Object> probe = (Map<Object, Object>) ((LinkedHashMap<?, ?>) container).clone();
    probe.clear();
    probe.put(0, 0);
    probe.put(1, 1);
    probe.put(0, 0);
    return probe.keySet().iterator().next().equals(1);
  }

  /** The map that this is the key set of, if a field of its class tells. */
  public static @Nullable Map<?, ?> mapOfKeys(Object keys) {
    for (Field field : keys.getClass().getDeclaredFields()) {
      if (!Modifier.isStatic(field.getModifiers())
          && field.trySetAccessible()
          && ClassShape.get(field, keys) instanceof Map<?, ?> map
          && map.keySet().getClass() == keys.getClass()
          && Arrays.equals(map.keySet().toArray(), ((Set<?>) keys).toArray())) {
        return map;
      }
    }
    return null;
  }

  private static boolean overridesLookups(Class<?> type, Classes.Scope scope) {
    return !JdkTypes.isJdk(type)
        && scope.isOwn(type)
        && Stream.of(type.getMethods())
            .anyMatch(
                method ->
                    METHODS.contains(method.getName())
                        && !method.isBridge()
                        && method.getParameterCount() > 0
                        && !method.getParameterTypes()[0].isPrimitive()
                        && scope.isOwn(method.getDeclaringClass()));
  }

  private static boolean hasRuleFor(
      Object container, Collection<?> members, Object member, String text) {
    if (!finds(container, with(member, String.valueOf(text.toCharArray())))) {
      // A view that makes its values anew finds none of its own entries, by any rule.
      return finds(container, with(member, text));
    }
    return Stream.of(text.toUpperCase(Locale.ROOT), text.toLowerCase(Locale.ROOT), text + " ")
        .filter(other -> !other.equals(text))
        .anyMatch(
            other ->
                finds(container, with(member, other))
                    && members.stream().noneMatch(each -> other.equals(textOf(each))));
  }

  private static @Nullable Object textOf(@Nullable Object member) {
    return member instanceof Map.Entry<?, ?> entry ? entry.getKey() : member;
  }

  private static Object with(Object member, String text) {
    return member instanceof Map.Entry<?, ?> entry
        ? new AbstractMap.SimpleImmutableEntry<>(text, entry.getValue())
        : text;
  }

  private static boolean finds(Object container, Object wanted) {
    try {
      if (!(container instanceof Map<?, ?> map)) {
        return ((Collection<?>) container).contains(wanted);
      }
      int size = map.size();
      boolean found = map.containsKey(wanted) || map.get(wanted) != null;
      if (map.size() > size && !(map instanceof ConcurrentMap)) {
        // The map makes up a value for any key, and has kept this one.
        map.remove(wanted);
      }
      return found;
    } catch (RuntimeException refusesSuchAKey) {
      return false;
    }
  }
}
