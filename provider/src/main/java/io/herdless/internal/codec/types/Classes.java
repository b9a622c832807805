package io.herdless.internal.codec.types;

import io.herdless.internal.codec.Embedded;
import io.herdless.internal.codec.Positions;
import io.herdless.internal.codec.StandIn;
import io.herdless.internal.codec.Unconvertible;
import io.herdless.internal.codec.plain.EnumEncoding;
import io.herdless.internal.codec.plain.MessageEncoding;
import java.io.Serializable;
import java.lang.reflect.Field;
import java.lang.reflect.Member;
import java.lang.reflect.Modifier;
import java.lang.reflect.Type;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Finds the classes that one cache's keys or values name, and decides which may be created.
 *
 * <p>The verdict depends only on the configuration, the application's code and the bytes in hand,
 * never on what this node has seen before. So what decodes on the node that loaded it decodes on
 * every node, and a refusal shows on a single one. A class is loaded to be judged, but is not
 * initialised.
 */
public final class Classes {
  private static final Set<String> ALWAYS =
      Set.of(
          Embedded.class.getName(),
          StandIn.class.getName(),
          Positions.class.getName(),
          "org.springframework.cache.support.NullValue");
  private static final List<Class<?>> BUILT_IN =
      List.of(
          Embedded.class,
          StandIn.class,
          Positions.class,
          boolean.class,
          byte.class,
          char.class,
          short.class,
          int.class,
          long.class,
          float.class,
          double.class);

  /** The names under which Kotlin implements the JDK's collections. */
  private static final Set<String> KOTLIN_ADDS =
      Set.of("getSize", "getEntries", "getKeys", "getValues", "removeAt");

  /** A peer could otherwise have every pair of classes remembered. */
  private static final int MOST_LINKS = 1 << 14;

  /** The question whether one class's members lead to another. */
  private record Link(Class<?> from, Class<?> to) {}

  private final String cacheName;
  private final ClassLoader loader;
  private final AllowList allowList;
  private final boolean keys;
  private final Class<?> declared;
  private final Needs declaredNeeds;
  private final Shapes shapes;

  private final Map<String, Class<?>> byName = new ConcurrentHashMap<>();
  private final Map<Class<?>, Optional<Needs>> admitted = new ConcurrentHashMap<>();
  private final Map<Class<?>, Boolean> vetted = new ConcurrentHashMap<>();
  private final Map<Class<?>, Set<Class<?>>> companions = new ConcurrentHashMap<>();
  private final Map<Class<?>, Needs> needs = new ConcurrentHashMap<>();
  private final Map<Class<?>, TypeClosure> ofDeclared = new ConcurrentHashMap<>();
  private final Map<Class<?>, TypeClosure> ofMembers = new ConcurrentHashMap<>();
  private final Map<Class<?>, Boolean> managed = new ConcurrentHashMap<>();
  private final Map<Class<?>, Boolean> interfaced = new ConcurrentHashMap<>();
  private final Map<Class<?>, Boolean> adding = new ConcurrentHashMap<>();
  private final Set<Class<?>> knownDeclared = ConcurrentHashMap.newKeySet();
  private final Map<Link, Boolean> links = new ConcurrentHashMap<>();
  private final Map<Class<?>, EnumEncoding> enums = new ConcurrentHashMap<>();
  private final Map<Class<?>, MessageEncoding> messages = new ConcurrentHashMap<>();
  private final Map<Class<?>, SimpleKeyShape> simpleKeys = new ConcurrentHashMap<>();

  public Classes(
      String cacheName,
      ClassLoader loader,
      AllowList allowList,
      boolean keys,
      Class<?> declared,
      Shapes shapes) {
    this.cacheName = cacheName;
    this.loader = loader;
    this.allowList = allowList;
    this.keys = keys;
    this.declared = declared;
    this.declaredNeeds = new Needs(declared);
    this.shapes = shapes;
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

  /**
   * Why every key or value of a declared type would be refused, as a clause; or null.
   *
   * @param context the class that has or inherits the declaration, and may bind its variables
   */
  public @Nullable String whyNever(Type declaration, Class<?> context) {
    return Obstacles.whyNever(declaration, context, this::whyNeverAllowed);
  }

  /** Only {@code strict-classes} refuses what is declared, and it may still allow a subclass. */
  private @Nullable String whyNeverAllowed(Class<?> type) {
    boolean hasNoAllowedSubclass =
        Modifier.isFinal(type.getModifiers())
            || (!Modifier.isAbstract(type.getModifiers())
                && allowList.patterns().isEmpty()
                && declared == Object.class);
    Scope scope = scope();
    return allowList.libraries()
            || JdkTypes.isJdk(type)
            || !hasNoAllowedSubclass
            || scope.admits(type)
        ? null
        : scope.refusal(List.of(type)).getMessage();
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

  private static boolean isPlainData(Class<?> type) {
    return type.isEnum()
        || (type.isRecord() && !JdkTypes.isJdk(type))
        || MessageEncoding.isMessage(type);
  }

  private static String elementName(Class<?> type) {
    return type.isArray() ? elementName(type.getComponentType()) : type.getName();
  }

  /**
   * What any of the application's classes brings, even a service: its superclasses, and the JDK's
   * classes that its fields are declared as.
   */
  private Set<Class<?>> companionsOf(Class<?> type) {
    Set<Class<?>> found = new HashSet<>();
    for (Class<?> level = type.getSuperclass(); level != null; level = level.getSuperclass()) {
      found.add(level);
    }
    shapes.ofClass(type).fields().stream()
        .map(Field::getType)
        .filter(JdkTypes::isJdk)
        .forEach(found::add);
    return found;
  }

  /** Kotlin's compiler marks each collection with an interface that no code names. */
  private static boolean hasOwnInterface(Class<?> type) {
    return Stream.<Class<?>>iterate(type, Objects::nonNull, Class::getSuperclass)
        .flatMap(level -> Stream.of(level.getInterfaces()))
        .anyMatch(
            face -> !JdkTypes.isJdk(face) && !face.getName().contains(".jvm.internal.markers."));
  }

  /**
   * Whether one of the application's classes has an {@code equals} of its own, or shows other code
   * a field or a method that the JDK's types above it do not have.
   */
  private boolean addsToItsBase(Class<?> type) {
    Set<String> known = new HashSet<>(KOTLIN_ADDS);
    List<Member> members = new ArrayList<>();
    for (Class<?> level = type; level != null; level = level.getSuperclass()) {
      if (allowList.own().contains(level)) {
        members.addAll(List.of(level.getDeclaredFields()));
        members.addAll(List.of(level.getDeclaredMethods()));
      } else {
        Stream.of(level.getDeclaredMethods()).forEach(method -> known.add(method.getName()));
      }
      Stream.of(level.getInterfaces())
          .filter(JdkTypes::isJdk)
          .flatMap(face -> Stream.of(face.getMethods()))
          .forEach(method -> known.add(method.getName()));
    }
    members.removeIf(
        member ->
            member.isSynthetic()
                || (member.getModifiers() & (Modifier.PRIVATE | Modifier.STATIC)) != 0);
    return members.stream()
        .anyMatch(
            member ->
                member.getName().equals("equals")
                    || (!type.isAnonymousClass()
                        && !type.isLocalClass()
                        && !Modifier.isPrivate(type.getModifiers())
                        && !shapes.ofClass(type).fields().isEmpty()
                        && (member instanceof Field || !known.contains(member.getName()))));
  }

  /** Only a yes is kept, since a framework may declare its methods after the cache was made. */
  private boolean isDeclared(Class<?> type) {
    if (knownDeclared.contains(type)) {
      return true;
    } else if (allowList.declared().get().stream()
        .noneMatch(
            root -> Shapes.remember(ofDeclared, root, TypeClosure::ofDeclared).contains(type))) {
      return false;
    }
    knownDeclared.add(type);
    return true;
  }

  private boolean leadsTo(Class<?> from, Class<?> to) {
    Link link = new Link(from, to);
    Boolean known = links.get(link);
    if (known == null) {
      known = Shapes.remember(ofMembers, from, TypeClosure::ofMembers).contains(to);
      if (links.size() < MOST_LINKS) {
        links.put(link, known);
      }
    }
    return known;
  }

  /** A library's interface says what its objects do, so its getters would lead far from data. */
  private boolean bringsItsMembers(Class<?> type) {
    return (!type.isInterface() || allowList.own().contains(type) || isDeclared(type))
        && !Shapes.remember(managed, type, LibraryTypes::isManaged);
  }

  /** The verdicts for one key or value: a class admitted in it brings in what its fields need. */
  public final class Scope {
    private List<Needs> gained = List.of();

    /** The classes so far that are the application's, or are allowed on its word. */
    private Set<Class<?>> met = Set.of();

    /**
     * The records and vetted types so far. Each brings its members only if it is the application's
     * or is declared, which is not asked until some class needs that.
     */
    private List<Class<?>> undecided = List.of();

    public Class<?> declared() {
      return declared;
    }

    /** Whether this is a key, and not a value. */
    public boolean isKey() {
      return keys;
    }

    public boolean isOwn(Class<?> type) {
      return allowList.own().contains(type);
    }

    /** Whether a collection of the application's has state that its members do not show. */
    public boolean isMoreThanItsContents(Class<?> type) {
      if (isKnownByItsInterface(type)) {
        return true;
      } else if (!isOwn(type)) {
        return false;
      }
      ClassShape shape = classShape(type);
      return addsToItsBase(type)
          || (!type.isAnonymousClass()
              && !shape.fields().isEmpty()
              && (shape.isSerializable() || Modifier.isPublic(type.getModifiers())));
    }

    /**
     * The name by which an object travels, if it is a constant. One that equals its copy is the
     * same key as that. As a value it does without a name too, where a release could send it.
     */
    public Constants.@Nullable Name nameOf(Object object) {
      if (!Shapes.hasShape(object)) {
        return null;
      }
      Class<?> type = object.getClass();
      Constants constants = classShape(type).constants();
      Constants.Name name = constants.nameOf(object);
      if (name == null) {
        return null;
      }
      boolean isNamed =
          constants.equalsItsCopy(object)
              ? !keys && !isOwn(type) && admitsByDeclaration(type)
              : admits(type);
      return isNamed ? name : null;
    }

    /**
     * Whether a declaration leads to a collection that has an interface of its own. Code may then
     * ask for that interface, or cast to it. One with no fields may be a view of static state.
     */
    private boolean isKnownByItsInterface(Class<?> type) {
      return !JdkTypes.isJdk(type)
          && Shapes.remember(interfaced, type, Classes::hasOwnInterface)
          && !isLibraryType(type)
          && classShape(type).whyNotCopyable() == null
          && (!classShape(type).fields().isEmpty() || Constants.declaresInstance(type))
          && (isOwn(type) ? isReached(type) : admitsByDeclaration(type));
    }

    private boolean addsToItsBase(Class<?> type) {
      return Shapes.remember(adding, type, Classes.this::addsToItsBase);
    }

    /**
     * Whether a class that is not Serializable is copied as itself, even if it is a collection. One
     * that is not public is taken for a view, unless code could tell it from a plain collection.
     */
    public boolean keepsItsClass(Class<?> type) {
      return !JdkTypes.isJdk(type)
          && (Modifier.isPublic(type.getModifiers())
              || isKnownByItsInterface(type)
              || (isOwn(type) && (addsToItsBase(type) || isReached(type))))
          && (isOwn(type) || isLibraryType(type) || type == declared || admitsByDeclaration(type))
          && admits(type)
          && classShape(type).whyNotCopyable() == null;
    }

    /** Whether an object could travel, as far as its own class tells. */
    public boolean isData(@Nullable Object object) {
      if (object == null
          || object instanceof Collection
          || object instanceof Map
          || object instanceof Optional) {
        return true;
      }
      Class<?> type = object.getClass();
      return !ClassShape.isLive(type)
          && !type.isHidden()
          && (object instanceof Serializable || !JdkTypes.isJdk(type) || type == Object.class)
          && allows(type);
    }

    /**
     * Whether a field need not travel, since a base class's constructor gives it again, as a
     * logger.
     */
    public boolean isRemade(ClassShape shape, Field field, @Nullable Object value) {
      if (value == null || !shape.inherited().contains(field) || isData(value)) {
        return false;
      }
      Object remade = ClassShape.get(field, shape.allocate());
      return value.equals(remade)
          || (remade != null
              && !keys
              && remade.getClass() == value.getClass()
              && !JdkTypes.overrides(value.getClass(), "equals", Object.class));
    }

    public boolean isLibraryType(Class<?> type) {
      return Shapes.remember(vetted, type, LibraryTypes::contains);
    }

    /** Whether an object of this class may be written, which is so if its name finds it again. */
    public boolean allows(Class<?> type) {
      if (!admits(type)) {
        return false;
      } else if (find(type.getName()) != type) {
        throw new Unconvertible(
            "the cache manager's class loader has a different class named " + type.getName());
      }
      return true;
    }

    /** Gives the whole setting that would allow the classes. */
    public Unconvertible refusal(Collection<Class<?>> missing) {
      List<String> names = missing.stream().map(Classes::elementName).distinct().toList();
      return new Unconvertible(
          (names.size() == 1
                      ? "class %s is not allowed. If it is"
                      : "classes %s are not allowed. If they are")
                  .formatted(String.join(", ", names))
              + " safe to deserialize, set herdless.cache."
              + cacheName
              + ".allowed-classes="
              + Stream.concat(allowList.patterns().stream(), names.stream())
                  .collect(Collectors.joining(",")));
    }

    public Shapes shapes() {
      return shapes;
    }

    public ClassShape classShape(Class<?> type) {
      return shapes.ofClass(type);
    }

    /** Returns the class, or refuses it. */
    public Class<?> resolve(String name) {
      Class<?> type = find(name);
      if (!admits(type)) {
        throw refusal(List.of(type));
      }
      return type;
    }

    public RecordShape recordShape(Class<?> type) {
      return shapes.ofRecord(type);
    }

    public EnumEncoding enumEncoding(Class<?> type) {
      return Shapes.remember(enums, type, EnumEncoding::new);
    }

    public MessageEncoding messageEncoding(Class<?> type) {
      return Shapes.remember(messages, type, MessageEncoding::new);
    }

    public SimpleKeyShape simpleKeyShape() {
      return Shapes.remember(simpleKeys, find(SimpleKeyShape.CLASS_NAME), SimpleKeyShape::new);
    }

    private boolean admits(Class<?> type) {
      boolean verdict = judge(type);
      if (verdict && type.isInterface()) {
        // It may be a projection's, whose values are declared by its getters alone.
        meet(type);
      }
      return verdict;
    }

    private boolean judge(Class<?> type) {
      Optional<Needs> known = admitted.get(type);
      if (known != null) {
        known.ifPresent(this::gain);
      } else if (type.isArray()) {
        return type.getComponentType().isInterface() || admits(type.getComponentType());
      } else if (JdkTypes.isValue(type)
          || ALWAYS.contains(type.getName())
          || declaredNeeds.classes().contains(type)) {
        admitted.put(type, Optional.empty());
      } else if (allowList.lists(type.getName()) || declaredNeeds.covers(type)) {
        admitted.put(type, Optional.of(gain(Shapes.remember(needs, type, Needs::new))));
      } else {
        return admitsByContext(type) || admitsByDefault(type) || admitsByDeclaration(type);
      }
      return true;
    }

    private boolean admitsByContext(Class<?> type) {
      boolean hasSlot = declaredNeeds.hasSlotFor(type);
      for (Needs more : gained) {
        if (more.classes().contains(type)) {
          return true;
        } else if (more.covers(type)) {
          gain(Shapes.remember(needs, type, Needs::new));
          return true;
        }
        hasSlot |= more.hasSlotFor(type);
      }
      if (hasSlot && isPlainData(type)) {
        gain(Needs.PLAIN_DATA);
        defer(type);
        return true;
      }
      return false;
    }

    private boolean admitsByDefault(Class<?> type) {
      if (met.contains(type) || isOwn(type)) {
        meet(type);
        return true;
      } else if (allowList.libraries() && isLibraryType(type)) {
        defer(type);
        return true;
      }
      // Whatever the bytes say, an enum gives only its own constants.
      return allowList.libraries()
          && (type.isEnum()
              || met.stream()
                  .filter(this::isOwn)
                  .anyMatch(
                      bringer ->
                          Shapes.remember(companions, bringer, Classes.this::companionsOf)
                              .contains(type)));
    }

    /** Whether a declaration leads to the class: the cache's, or a field's in this key or value. */
    private boolean admitsByDeclaration(Class<?> type) {
      if (!allowList.libraries()) {
        return false;
      } else if (met.contains(type)) {
        return true;
      } else if (isReached(type)) {
        meet(type);
        return true;
      }
      return false;
    }

    private boolean isReached(Class<?> type) {
      for (Class<?> holder : undecided) {
        if (!met.contains(holder) && (isOwn(holder) || isReachedFromThoseMet(holder))) {
          meet(holder);
        }
      }
      return isReachedFromThoseMet(type);
    }

    private boolean isReachedFromThoseMet(Class<?> type) {
      return isDeclared(type)
          || Stream.concat(met.stream(), gained.stream().map(Needs::root))
              .anyMatch(holder -> bringsItsMembers(holder) && leadsTo(holder, type));
    }

    private void defer(Class<?> type) {
      undecided = undecided.isEmpty() ? new ArrayList<>(2) : undecided;
      if (!undecided.contains(type)) {
        undecided.add(type);
      }
    }

    private void meet(Class<?> type) {
      met = met.isEmpty() ? new HashSet<>() : met;
      met.add(type);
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
