package io.herdless.internal.codec.types;

import static java.util.Objects.requireNonNull;

import io.herdless.internal.codec.Unconvertible;
import java.io.Externalizable;
import java.io.Serializable;
import java.lang.reflect.Constructor;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.lang.reflect.Proxy;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.Executor;
import java.util.concurrent.Future;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** The fields of one class that is not the JDK's, and how its instances can be copied. */
public final class ClassShape {
  private static final Set<String> HOOKS =
      Set.of("writeObject", "readObject", "readObjectNoData", "writeReplace", "readResolve");

  private static final List<Class<?>> LIVE =
      List.of(Thread.class, AutoCloseable.class, Executor.class, Future.class, ClassLoader.class);

  private final Class<?> type;
  private final List<Field> fields;
  private final List<Field> inherited;
  private final Set<String> hooks = new HashSet<>();
  private final boolean definesEquals;
  private final boolean open;
  private final @Nullable String obstacle;
  private final int fingerprint;
  private final @Nullable Field interceptor;
  private final @Nullable Table table;
  private volatile @Nullable Callable<?> maker;
  private volatile @Nullable KeptHash keptHash;
  private volatile @Nullable Constants constants;
  private volatile @Nullable Constructor<?> bare;

  /** Initialises no class. */
  ClassShape(Class<?> type) {
    this.type = type;
    List<Field> all = new ArrayList<>();
    boolean jdkState = false;
    for (Class<?> level = type; level != null; level = level.getSuperclass()) {
      List<Field> declared = instanceFields(level);
      if (JdkTypes.isJdk(level)) {
        // What AbstractList and its kin keep is transient, and only a count or a view.
        jdkState |=
            declared.stream()
                .anyMatch(
                    field ->
                        !isTransient(field)
                            || Serializable.class.isAssignableFrom(field.getDeclaringClass()));
      } else {
        all.addAll(0, declared);
      }
      if (isSerializable() && (JdkTypes.isJdk(type) || !JdkTypes.isJdk(level))) {
        addHooks(level);
      }
    }

    open = all.stream().allMatch(Field::trySetAccessible);
    obstacle = findObstacle(jdkState);
    // A hash that is taken inside a cycle then finds what it most likely reads.
    all.sort(Comparator.comparingInt(field -> rank(field.getType())));
    fields = List.copyOf(all);
    inherited =
        !isSerializable()
            ? List.of()
            : all.stream()
                .filter(
                    field ->
                        !isTransient(field)
                            && !Serializable.class.isAssignableFrom(field.getDeclaringClass()))
                .toList();
    interceptor = open ? EnhancedEntities.interceptorAmong(fields) : null;
    table = obstacle == null && !LibraryTypes.contains(type) ? Table.of(type) : null;
    definesEquals = JdkTypes.overrides(type, "equals", Object.class);
    fingerprint =
        RecordShape.crc(
            all.stream()
                .filter(field -> !isTransient(field) || !isSerializable() || hasHooks())
                .map(field -> field.getName() + ":" + field.getGenericType().getTypeName() + ";")
                .collect(Collectors.joining()));
  }

  public static boolean isTransient(Field field) {
    return Modifier.isTransient(field.getModifiers());
  }

  /** Whether such an object stands for something outside the heap, which no copy would share. */
  public static boolean isLive(Class<?> type) {
    return LIVE.stream().anyMatch(live -> live.isAssignableFrom(type));
  }

  public Class<?> type() {
    return type;
  }

  /** Every instance field above the JDK's, the transient ones too, in the order of the wire. */
  public List<Field> fields() {
    return fields;
  }

  /** The fields that Java serialization drops, since their class is not Serializable. */
  public List<Field> inherited() {
    return inherited;
  }

  /** Changes with the names and types of the fields that travel. */
  public int fingerprint() {
    return fingerprint;
  }

  public boolean isSerializable() {
    return Serializable.class.isAssignableFrom(type);
  }

  /** Whether the class has a say in its own serialization. */
  public boolean hasHooks() {
    return !hooks.isEmpty() || Externalizable.class.isAssignableFrom(type);
  }

  /** Whether it has more of a say than to name another object in its place. */
  public boolean hasStreamHooks() {
    return Externalizable.class.isAssignableFrom(type)
        || !Set.of("writeReplace", "readResolve").containsAll(hooks);
  }

  public boolean isReplaced() {
    return hooks.contains("writeReplace");
  }

  public boolean isResolved() {
    return hooks.contains("readResolve");
  }

  public boolean definesEquals() {
    return definesEquals;
  }

  /** Whether {@link #fields} can be read and set. */
  public boolean isOpen() {
    return open;
  }

  /** Why {@link #fields} are not the whole of an instance, as a clause; or null if they are. */
  public @Nullable String whyNotCopyable() {
    return obstacle;
  }

  private @Nullable String findObstacle(boolean extendsJdkState) {
    if (isLive(type)) {
      return "is a live resource";
    } else if (type.isHidden() || Proxy.isProxyClass(type)) {
      return "is a lambda or a dynamic proxy, which is code and not data";
    } else if (JdkTypes.isJdk(type) ? type != Object.class : extendsJdkState) {
      return "is not Serializable, and the JDK keeps its state closed";
    } else if (type.isRecord()
        || Enum.class.isAssignableFrom(type)
        || Modifier.isAbstract(type.getModifiers())) {
      return "is not a plain class";
    }
    return open ? null : "is in a package that is not open to io.herdless";
  }

  /**
   * Returns an instance whose fields are yet to be set. As in Java serialization, no constructor
   * runs but that of a base class that is not Serializable.
   */
  public Object allocate() {
    try {
      Callable<?> known = maker;
      if (known == null) {
        known = findMaker();
        maker = known;
      }
      return requireNonNull(known.call());
    } catch (Exception e) {
      throw new Unconvertible(
          "no " + type.getName() + " can be made: " + Unconvertible.printable(e.toString()), e);
    }
  }

  /** Initialises the class. */
  public KeptHash keptHash() {
    KeptHash known = keptHash;
    if (known == null) {
      known = new KeptHash(this);
      keptHash = known;
    }
    return known;
  }

  /** Initialises the class. */
  public Constants constants() {
    Constants known = constants;
    if (known == null) {
      known = new Constants(this);
      constants = known;
    }
    return known;
  }

  public boolean isConstant(Object object) {
    return constants().contains(object);
  }

  /** The constant that a decoded object stands for, or else that object. */
  public Object canonical(Object decoded) {
    return constants().canonical(decoded);
  }

  /** Null unless its objects are sets or maps that may be laid out by their keys' hashes. */
  public @Nullable Table table() {
    return table;
  }

  /** Whether some of its objects are more than the values of their fields. */
  public boolean needsCheck() {
    return interceptor != null || table != null || keptHash().exists() || !constants().isEmpty();
  }

  /** An object with the very fields of another, made without any code of its class. */
  Object shallowCopy(Object object) {
    try {
      Constructor<?> known = bare;
      if (known == null) {
        known = Instances.bare(type);
        bare = known;
      }
      Object copy = known.newInstance();
      fields.forEach(field -> set(field, copy, get(field, object)));
      return copy;
    } catch (ReflectiveOperationException e) {
      throw new Unconvertible("no " + type.getName() + " can be made", e);
    }
  }

  /** Refuses an object whose fields could travel, but would not mean the same in a copy. */
  public void check(Object object, Shapes shapes) {
    if (interceptor != null) {
      EnhancedEntities.check(object, this, get(interceptor, object));
    }
    if (!hasHooks()) {
      keptHash().check(object, shapes);
    }
  }

  /** A field's value as it travels: a hash that the object would work out again is left blank. */
  public @Nullable Object state(Field field, Object object) {
    return keptHash().state(field, object);
  }

  public static @Nullable Object get(Field field, Object object) {
    try {
      return field.get(object);
    } catch (IllegalAccessException e) {
      throw closed(field, e);
    }
  }

  public static void set(Field field, Object object, @Nullable Object value) {
    try {
      field.set(object, value);
    } catch (IllegalAccessException e) {
      throw closed(field, e);
    } catch (IllegalArgumentException e) {
      throw new Unconvertible(
          "field '%s' of %s is a %s, but decodes as %s"
              .formatted(
                  field.getName(),
                  field.getDeclaringClass().getName(),
                  field.getType().getName(),
                  value == null ? "null" : "a " + value.getClass().getName()));
    }
  }

  private static Unconvertible closed(Field field, IllegalAccessException e) {
    return new Unconvertible(
        field.getDeclaringClass().getName() + " is in a package that is not open to io.herdless",
        e);
  }

  private Callable<?> findMaker() throws ReflectiveOperationException {
    Constructor<?> serial = isSerializable() ? Instances.serial(type) : null;
    return (serial != null ? serial : Instances.bare(type))::newInstance;
  }

  private void addHooks(Class<?> level) {
    for (Method method : level.getDeclaredMethods()) {
      if (HOOKS.contains(method.getName()) && !Modifier.isStatic(method.getModifiers())) {
        hooks.add(method.getName());
      }
    }
    if (Arrays.stream(level.getDeclaredFields())
        .anyMatch(field -> field.getName().equals("serialPersistentFields"))) {
      hooks.add("serialPersistentFields");
    }
  }

  private static List<Field> instanceFields(Class<?> level) {
    return Arrays.stream(level.getDeclaredFields())
        .filter(field -> !Modifier.isStatic(field.getModifiers()))
        .sorted(Comparator.comparing(Field::getName))
        .toList();
  }

  private static int rank(Class<?> type) {
    if (Collection.class.isAssignableFrom(type)
        || Map.class.isAssignableFrom(type)
        || type.isArray()) {
      return 2;
    }
    return type.isEnum() || (JdkTypes.isJdk(type) && type != Object.class) ? 0 : 1;
  }
}
