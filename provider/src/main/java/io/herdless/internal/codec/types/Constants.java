package io.herdless.internal.codec.types;

import io.herdless.internal.codec.Unconvertible;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The immutable objects of one class that static final fields hold: its own fields, and those of
 * its supertypes and enclosing classes. Code often tells these by identity, as it does an enum's.
 *
 * <p>Most travel by {@link Name}. A class's sole instance with no fields, and a vetted library's
 * constants, travel as any object does, which every release reads. The reader then {@linkplain
 * #canonical puts the constant in the place of the copy}.
 */
public final class Constants {
  /** The state of a plain {@code Object}, which no other constant's text can be. */
  private static final String MARKER = "marker";

  /**
   * A constant as it travels. Its state is part of that, since a name such as {@code DEFAULT} may
   * stand for another object in another build, or under other settings.
   *
   * @param type its class, or for a plain {@code Object} the class that it was found from
   * @param fields the fields that hold it
   */
  public record Name(Class<?> type, String fields, String state) {}

  private final ClassShape shape;
  private final IdentityHashMap<Object, Name> all = new IdentityHashMap<>(2);
  private final IdentityHashMap<Object, Boolean> equalsItsCopy = new IdentityHashMap<>(2);
  private final Set<Object> mayChange = Collections.newSetFromMap(new IdentityHashMap<>(2));

  /** Such a class is an enum in all but name, whose constants may hold any collection. */
  private boolean isLikeAnEnum;

  private final boolean isSole;
  private final boolean isFoundByState;
  private volatile @Nullable IdentityHashMap<Object, Name> markers;

  /** Initialises the class, and each other one that has a field for it. */
  Constants(ClassShape shape) {
    this.shape = shape;
    Class<?> type = shape.type();
    boolean isEmpty = shape.fields().isEmpty();
    if (shape.whyNotCopyable() == null && (isEmpty || !shape.hasHooks())) {
      boolean isOnlyItself = isEmpty || isKotlinObject(type);
      if (isOnlyItself || ConstantState.areFinal(shape)) {
        Map<Object, SortedSet<String>> held = held(type, isEmpty);
        isLikeAnEnum = held.size() > 1 && makesItsOwnInstances();
        held.forEach((constant, fields) -> add(constant, fields.toString(), isOnlyItself));
      }
    }
    isSole = isEmpty && all.size() == 1 && declaresInstance(type);
    isFoundByState = isSole || (!all.isEmpty() && LibraryTypes.contains(type));
  }

  boolean isEmpty() {
    return all.isEmpty();
  }

  boolean contains(Object object) {
    return !all.isEmpty() && all.containsKey(object);
  }

  /** Null unless the object is a constant that could travel by name. */
  @Nullable Name nameOf(Object object) {
    Name name = all.isEmpty() || isFoundByState || shape.hasHooks() ? null : all.get(object);
    return name != null && isAsNamed(object, name) ? name : null;
  }

  /** One whose collections have changed since is copied, and so is another key than it was. */
  private boolean isAsNamed(Object constant, Name name) {
    return !mayChange.contains(constant)
        || name.state.equals(new ConstantState(shape, constant, isLikeAnEnum).text);
  }

  boolean equalsItsCopy(Object constant) {
    return equalsItsCopy.getOrDefault(constant, false);
  }

  /** The name of a plain {@code Object} that this class keeps to mark something, as "unset". */
  public @Nullable Name markerName(Object object) {
    return markers().get(object);
  }

  /** Finds the constant with that state. The fields decide among several, or where it has none. */
  Object find(Name name) {
    boolean isMarker = name.state.equals(MARKER);
    List<Map.Entry<Object, Name>> alike =
        (isMarker ? markers() : all)
            .entrySet().stream().filter(it -> it.getValue().state.equals(name.state)).toList();
    boolean stateDecides = alike.size() == 1 && !isMarker && !name.state.isEmpty();
    return alike.stream()
        .filter(it -> isAsNamed(it.getKey(), name))
        .filter(it -> stateDecides || it.getValue().fields.equals(name.fields))
        .findFirst()
        .orElseThrow(
            () -> new Unconvertible(name.type.getName() + " has no such constant on this node"))
        .getKey();
  }

  /** The constant that a decoded object stands for, or else that object. */
  Object canonical(Object decoded) {
    if (isFoundByState) {
      for (Object constant : all.keySet()) {
        if (shape.fields().stream()
            .allMatch(
                it -> Objects.equals(ClassShape.get(it, constant), ClassShape.get(it, decoded)))) {
          return constant;
        }
      }
    } else if (all.size() > 1
        && shape.fields().isEmpty()
        && !shape.hasHooks()
        && !shape.definesEquals()
        && declaresInstance(shape.type())) {
      // Earlier releases write each of these constants so.
      throw new Unconvertible(
          "a " + shape.type().getName() + " has nothing to tell it from that class's constants");
    }
    return decoded;
  }

  /** Whether a class has a field for a sole instance. Initialises nothing. */
  static boolean declaresInstance(Class<?> type) {
    return Stream.of(type.getDeclaredFields())
        .anyMatch(field -> isConstant(field) && field.getType() == type);
  }

  private IdentityHashMap<Object, Name> markers() {
    IdentityHashMap<Object, Name> known = markers;
    if (known == null) {
      IdentityHashMap<Object, Name> found = new IdentityHashMap<>(2);
      held(Object.class, true)
          .forEach(
              (marker, fields) ->
                  found.put(marker, new Name(shape.type(), fields.toString(), MARKER)));
      markers = found;
      return found;
    }
    return known;
  }

  /** The objects of exactly one class, each with the fields that hold it. */
  private Map<Object, SortedSet<String>> held(Class<?> type, boolean alsoAsObject) {
    IdentityHashMap<Object, SortedSet<String>> found = new IdentityHashMap<>(2);
    for (Class<?> holder : holders()) {
      for (Field field : fieldsOf(holder)) {
        Class<?> slot = field.getType();
        boolean fits =
            slot == Object.class
                ? alsoAsObject
                : !JdkTypes.isJdk(slot) && slot.isAssignableFrom(type);
        // A static field takes no notice of the object that it is asked of.
        Object value =
            fits && isConstant(field) && field.trySetAccessible()
                ? ClassShape.get(field, holder)
                : null;
        if (value != null && value.getClass() == type) {
          found
              .computeIfAbsent(value, first -> new TreeSet<>())
              .add(holder.getName() + "." + field.getName());
        }
      }
    }
    return found;
  }

  private List<Class<?>> holders() {
    List<Class<?>> holders = new ArrayList<>(List.of(shape.type()));
    for (int i = 0; i < holders.size(); i++) {
      Class<?> type = holders.get(i);
      Stream.concat(Stream.of(type.getInterfaces()), Stream.ofNullable(type.getSuperclass()))
          .filter(above -> !JdkTypes.isJdk(above) && !holders.contains(above))
          .toList()
          .forEach(holders::add);
    }
    try {
      Stream.<Class<?>>iterate(shape.type(), Objects::nonNull, Class::getEnclosingClass)
          .forEach(holders::add);
    } catch (LinkageError absent) {
      // A class that is not here holds nothing.
    }
    return holders;
  }

  private static Field[] fieldsOf(Class<?> holder) {
    try {
      return holder.getDeclaredFields();
    } catch (LinkageError namesAnAbsentLibrary) {
      return new Field[0];
    }
  }

  private void add(Object constant, String fields, boolean isOnlyItself) {
    ConstantState state = isOnlyItself ? null : new ConstantState(shape, constant, isLikeAnEnum);
    String text = state == null ? "" : state.text;
    if (text != null) {
      all.put(constant, new Name(shape.type(), fields, text));
      if (state != null && state.mayChange) {
        mayChange.add(constant);
      }
      try {
        equalsItsCopy.put(
            constant,
            (state == null || !state.hasIdentity) && constant.equals(shape.shallowCopy(constant)));
      } catch (RuntimeException cannotTell) {
        // Then only its name is sure to give it back.
      }
    }
  }

  private boolean makesItsOwnInstances() {
    return Stream.of(shape.type().getDeclaredConstructors())
        .allMatch(it -> it.isSynthetic() || Modifier.isPrivate(it.getModifiers()));
  }

  /** A copy of one is never right, whatever it holds: {@code when} knows only the object itself. */
  private static boolean isKotlinObject(Class<?> type) {
    return Stream.of(type.getDeclaredFields())
            .anyMatch(
                it -> isConstant(it) && it.getName().equals("INSTANCE") && it.getType() == type)
        && Stream.of(type.getDeclaredAnnotations())
            .anyMatch(it -> it.annotationType().getSimpleName().equals("Metadata"));
  }

  private static boolean isConstant(Field field) {
    return Modifier.isStatic(field.getModifiers()) && Modifier.isFinal(field.getModifiers());
  }
}
