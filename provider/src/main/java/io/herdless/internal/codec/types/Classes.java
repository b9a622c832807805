package io.herdless.internal.codec.types;

import io.herdless.internal.codec.Embedded;
import io.herdless.internal.codec.Unconvertible;
import io.herdless.internal.codec.plain.EnumEncoding;
import io.herdless.internal.codec.plain.MessageEncoding;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import java.util.stream.Collectors;

/**
 * Finds the classes that one cache's keys or values name, and decides which may be created.
 *
 * <p>The verdict depends only on the configuration and on the bytes in hand, never on what this
 * node has seen before. So what decodes on the node that loaded it decodes on every node, and a
 * refusal shows on a single one. A class is loaded to be judged, but is not initialised.
 */
public final class Classes {
  private static final Set<String> ALWAYS =
      Set.of(Embedded.class.getName(), "org.springframework.cache.support.NullValue");
  private static final List<Class<?>> BUILT_IN =
      List.of(
          Embedded.class,
          boolean.class,
          byte.class,
          char.class,
          short.class,
          int.class,
          long.class,
          float.class,
          double.class);

  private final String cacheName;
  private final ClassLoader loader;
  private final List<String> patterns;
  private final Class<?> declared;
  private final Needs declaredNeeds;
  private final RecordShapes records;

  private final Map<String, Class<?>> byName = new ConcurrentHashMap<>();
  private final Map<Class<?>, Optional<Needs>> admitted = new ConcurrentHashMap<>();
  private final Map<Class<?>, Needs> needs = new ConcurrentHashMap<>();
  private final Map<Class<?>, EnumEncoding> enums = new ConcurrentHashMap<>();
  private final Map<Class<?>, MessageEncoding> messages = new ConcurrentHashMap<>();
  private final Map<Class<?>, SimpleKeyShape> simpleKeys = new ConcurrentHashMap<>();

  public Classes(
      String cacheName,
      ClassLoader loader,
      List<String> patterns,
      Class<?> declared,
      RecordShapes records) {
    this.cacheName = cacheName;
    this.loader = loader;
    this.patterns = patterns;
    this.declared = declared;
    this.declaredNeeds = new Needs(declared);
    this.records = records;
    BUILT_IN.forEach(type -> byName.put(type.getName(), type));
    declaredNeeds.classes().forEach(type -> byName.put(type.getName(), type));
  }

  public Class<?> declared() {
    return declared;
  }

  /** Changes with the components of any record that the declared type needs; empty if none. */
  public String recordFingerprint() {
    String shapes =
        declaredNeeds.classes().stream()
            .filter(type -> type.isRecord() && !JdkTypes.isJdk(type))
            .map(type -> type.getName() + "(" + RecordShape.describe(type) + ")")
            .sorted()
            .collect(Collectors.joining());
    return shapes.isEmpty() ? "" : ":" + HexFormat.of().toHexDigits(RecordShape.crc(shapes));
  }

  public Scope scope() {
    return new Scope();
  }

  private Class<?> find(String name) {
    Class<?> type = byName.get(name);
    if (type == null) {
      try {
        type = Class.forName(name, false, loader);
      } catch (ClassNotFoundException | LinkageError e) {
        throw new Unconvertible(
            "the cache manager's class loader has no class " + Unconvertible.printable(name));
      }
      byName.put(name, type);
    }
    return type;
  }

  private boolean isListed(String name) {
    for (String pattern : patterns) {
      boolean deep = pattern.endsWith("**");
      if (pattern.endsWith("*")) {
        String prefix = pattern.substring(0, pattern.length() - (deep ? 2 : 1));
        if (name.startsWith(prefix) && (deep || name.indexOf('.', prefix.length()) < 0)) {
          return true;
        }
      } else if (pattern.equals(name) || pattern.equals(name.replace('$', '.'))) {
        return true;
      }
    }
    return false;
  }

  private static boolean isPlainData(Class<?> type) {
    return type.isEnum()
        || (type.isRecord() && !JdkTypes.isJdk(type))
        || MessageEncoding.isMessage(type);
  }

  /** Reflection can run a static initialiser, so it stays outside the map's locks. */
  private static <T> T remember(Map<Class<?>, T> map, Class<?> type, Function<Class<?>, T> make) {
    T value = map.get(type);
    if (value == null) {
      value = make.apply(type);
      map.put(type, value);
    }
    return value;
  }

  /** The verdicts for one key or value: a class admitted in it brings in what its fields need. */
  public final class Scope {
    private List<Needs> gained = List.of();

    public Class<?> declared() {
      return declared;
    }

    /** Returns the class, or refuses it. */
    public Class<?> resolve(String name) {
      Class<?> type = find(name);
      admit(type);
      return type;
    }

    public RecordShape recordShape(Class<?> type) {
      return records.of(type);
    }

    public EnumEncoding enumEncoding(Class<?> type) {
      return remember(enums, type, EnumEncoding::new);
    }

    public MessageEncoding messageEncoding(Class<?> type) {
      return remember(messages, type, MessageEncoding::new);
    }

    public SimpleKeyShape simpleKeyShape() {
      return remember(simpleKeys, find(SimpleKeyShape.CLASS_NAME), SimpleKeyShape::new);
    }

    private void admit(Class<?> type) {
      Optional<Needs> known = admitted.get(type);
      if (known != null) {
        known.ifPresent(this::gain);
      } else if (type.isArray()) {
        if (!type.getComponentType().isInterface()) {
          admit(type.getComponentType());
        }
      } else if (JdkTypes.isValue(type)
          || ALWAYS.contains(type.getName())
          || declaredNeeds.classes().contains(type)) {
        admitted.put(type, Optional.empty());
      } else if (isListed(type.getName()) || declaredNeeds.covers(type)) {
        admitted.put(type, Optional.of(gain(remember(needs, type, Needs::new))));
      } else {
        admitByContext(type);
      }
    }

    private void admitByContext(Class<?> type) {
      boolean hasSlot = declaredNeeds.hasSlotFor(type);
      for (Needs more : gained) {
        if (more.classes().contains(type)) {
          return;
        } else if (more.covers(type)) {
          gain(remember(needs, type, Needs::new));
          return;
        }
        hasSlot |= more.hasSlotFor(type);
      }
      if (!hasSlot || !isPlainData(type)) {
        throw new Unconvertible(
            "class %s is not allowed. If it is safe to deserialize, add it to herdless.cache.%s.allowed-classes"
                .formatted(type.getName(), cacheName));
      }
      gain(Needs.PLAIN_DATA);
    }

    private Needs gain(Needs more) {
      if (gained.isEmpty()) {
        gained = new ArrayList<>(2);
      }
      if (!gained.contains(more)) {
        gained.add(more);
      }
      return more;
    }
  }
}
