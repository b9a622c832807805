package io.herdless.internal.codec.serial;

import static java.util.Objects.requireNonNull;

import io.herdless.internal.codec.Blob;
import io.herdless.internal.codec.Unconvertible;
import io.herdless.internal.codec.types.ClassShape;
import io.herdless.internal.codec.types.Classes;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Jackson's trees serialize themselves as JSON text, which turns a small long into an int and a
 * decimal into a double. A stream sees only that text, so this finds the tree that it came from.
 */
public final class JsonTrees {
  private static final Pattern NODE =
      Pattern.compile("(com\\.fasterxml|tools)\\.jackson\\.databind\\.node\\.\\w+Node");
  private static final String PROXY = ".jackson.databind.node.NodeSerialization";

  private final Object root;
  private final Classes.Scope scope;
  private @Nullable Map<Blob, List<Object>> byText;

  JsonTrees(Object root, Classes.Scope scope) {
    this.root = root;
    this.scope = scope;
  }

  public static boolean isNode(Class<?> type) {
    return type.getName().endsWith("Node") && NODE.matcher(type.getName()).matches();
  }

  /**
   * The tree that this object is the text of, if it is such a text and does not give the tree back.
   */
  @Nullable Object treeSpoiltBy(Object proxy) {
    if (!proxy.getClass().getName().endsWith(PROXY)) {
      return null;
    }
    if (byText == null) {
      byText =
          Parts.find(object -> isNode(object.getClass()), root, scope).stream()
              .collect(Collectors.groupingBy(tree -> textOf(call(tree, "writeReplace"))));
    }
    List<Object> trees = byText.getOrDefault(textOf(proxy), List.of());
    if (trees.stream().anyMatch(tree -> !tree.equals(trees.get(0)))) {
      throw new Unconvertible(
          "it holds JSON trees that differ only in the classes of their numbers, where they cannot be told apart; give the cache a Codec");
    }
    return trees.isEmpty() || trees.get(0).equals(call(proxy, "readResolve")) ? null : trees.get(0);
  }

  private Blob textOf(Object proxy) {
    Field json =
        scope.classShape(proxy.getClass()).fields().stream()
            .filter(field -> field.getType() == byte[].class)
            .findFirst()
            .orElseThrow();
    return new Blob((byte[]) requireNonNull(ClassShape.get(json, proxy)));
  }

  private static Object call(Object target, String hook) {
    try {
      for (Class<?> level = target.getClass(); level != null; level = level.getSuperclass()) {
        for (Method method : level.getDeclaredMethods()) {
          if (method.getName().equals(hook) && method.trySetAccessible()) {
            return method.invoke(target);
          }
        }
      }
      throw new NoSuchMethodException(hook);
    } catch (ReflectiveOperationException e) {
      throw new Unconvertible(
          "this version of "
              + target.getClass().getName()
              + " is unknown, or closed to io.herdless",
          e);
    }
  }
}
